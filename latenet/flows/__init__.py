"""Sizes in; deliveries, their cost and their prices out."""
