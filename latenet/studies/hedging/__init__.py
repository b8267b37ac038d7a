"""`hedge`: one schedule for all scenarios, and what that is worth."""
