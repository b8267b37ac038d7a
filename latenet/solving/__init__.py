"""From a Plan to a Result: the choice of method, and the reasons when there is no plan."""
