"""Why there is no plan, and the least change that gives one."""
