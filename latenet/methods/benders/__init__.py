"""A branch and cut over the sites' schedules, with Benders cuts for the deliveries."""
