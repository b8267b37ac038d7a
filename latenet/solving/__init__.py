"""One solve: from a Plan to a Result, with today's network beside it."""
