"""The sentences of every report, and what the terminal prints."""
