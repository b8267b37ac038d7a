"""Finds the tables of a workbook, and reshapes them into the layouts that the readers know."""
