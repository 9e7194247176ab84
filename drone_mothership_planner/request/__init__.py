"""One request: its arguments, warm start and progress, and assembling and checking its plan."""
