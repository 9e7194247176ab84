"""How much searching a request allows."""

from drone_mothership_planner.search.budget import Budget, Cancel

__all__ = ["Budget", "Cancel"]
