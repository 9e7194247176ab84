"""What every kernel builds on: Numba's set-up, arrays, random numbers and sentinel values."""
