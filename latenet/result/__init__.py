"""Checking and pricing a Solution from the Plan alone, and the result tables."""
