"""Cells in and out: opening files, styles, safe text and saving without loss."""
