"""A reader for each sheet."""
