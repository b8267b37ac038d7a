"""Many solves side by side."""
