"""Branch and bound on Lagrangian bounds that know more than the knapsacks of single periods."""
