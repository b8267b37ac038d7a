"""The schema of a plan workbook, and the way from its tables to a Plan."""
