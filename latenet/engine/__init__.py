"""Methods that keep the deliveries out of the search for a schedule."""
