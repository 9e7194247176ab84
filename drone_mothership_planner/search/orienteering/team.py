"""The vehicles and the targets, as the records that the kernels read."""

from typing import NamedTuple

from drone_mothership_planner.numerics.arrays import Floats, Ints, Records, record_type

NONE = -1

STOP = record_type(
    x=float,
    y=float,
    prize=float,
    service=float,
    lead=float,  # seconds from the start, and to the end; on a course, an estimate
    tail=float,
)
VEHICLE = record_type(
    table=int,
    pace=float,
    speed=float,
    energy=float,
    service_factor=float,
    hover_drain=float,
    max_targets=int,
    launch_time=float,
    recovery_time=float,
    earliest=float,  # end of its launch
    latest=float,  # begin of its recovery
)
ROUTE = record_type(
    first=int,
    last=int,
    size=int,
    hops=float,  # seconds of travel from the first target to the last
    service=float,
    energy=float,
    leaves=float,  # on a course: the end of the launch, and the begin of the recovery
    lands=float,
)


class Team(NamedTuple):
    hop: Floats  # [table, target, target]
    stops: Records
    vehicles: Records
    neighbours: Ints
    legs: Records  # of the course; empty without one
    wind: tuple[float, float]
    pads: int
    leaves_abeam: bool
