"""The method `lagrangian`: prices on the orders split the plan into one small problem for each site."""
