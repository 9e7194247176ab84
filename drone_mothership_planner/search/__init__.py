"""Search engines. Each takes a `World` and a deadline, and knows nothing of the planners."""
