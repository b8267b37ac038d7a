"""The vocabulary that every other part shares. It needs NumPy only."""
