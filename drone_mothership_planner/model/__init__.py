"""The frozen, typed mission and plan, and the errors that the package raises."""
