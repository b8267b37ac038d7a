"""A result or a comparison as text, as a workbook and as a page."""
