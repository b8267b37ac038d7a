"""What a cell means: words, numbers, periods, units and places."""
