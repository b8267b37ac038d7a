"""Tables to workbook and terminal."""
