"""One schedule for all the scenarios of a plan."""
