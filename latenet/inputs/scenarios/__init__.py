"""The rows of Scenarios, and how they change a value."""
