"""Why no shared schedule serves all the scenarios of a hedge."""
