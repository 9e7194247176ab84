"""Runs planners on named sets of missions, beside baselines and reference values."""
