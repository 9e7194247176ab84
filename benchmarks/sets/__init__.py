"""The named sets, a module for each kind of mission."""

from benchmarks.sets import (
    field,
    inspection,
    orienteering,
    replenishment,
    surveillance,
    swarm,
    truck_and_drone,
)

SETS = {
    **replenishment.SETS,
    **orienteering.SETS,
    **surveillance.SETS,
    **swarm.SETS,
    **inspection.SETS,
    **truck_and_drone.SETS,
    **field.SETS,
}
