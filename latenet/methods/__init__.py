"""From a Plan to a Solution: the Pyomo models, Benders decomposition and Lagrangian relaxation."""
