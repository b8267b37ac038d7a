"""Plans made by code: the papers' generators and the examples."""
