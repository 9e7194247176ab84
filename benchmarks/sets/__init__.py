"""The named sets, a module for each kind of mission."""

from benchmarks.sets import replenishment

SETS = {**replenishment.SETS}
