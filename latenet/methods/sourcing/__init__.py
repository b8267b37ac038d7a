"""Plans and bounds under Single source."""
