"""Warnings and notes on a workbook that has been read."""
