"""The sorties of one drone as a chain of points: start, launch, recovery, launch, ..., end."""

import math
from typing import NamedTuple

from drone_mothership_planner.numerics.arrays import Floats, Ints, Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.world.battery import Battery, energy_used
from drone_mothership_planner.world.wind import Air, flight_time

# One way to do a sortie's work, from (x, y) to (to_x, to_y). Variant `2k + 1` is `2k` in reverse.
VARIANT = record_type(x=float, y=float, to_x=float, to_y=float, flight=float, service=float)
LINK = record_type(
    sortie=int,
    variant=int,
    launch=int,  # candidate places, on roads
    recovery=int,
    x=float,
    y=float,
    to_x=float,
    to_y=float,
)


class Terms(NamedTuple):
    """What the value is made of. The weights are for a second."""

    air: Air
    ship_speed: float
    battery: Battery
    swap_time: float
    per_second: float
    per_flight: float
    per_drive: float
    per_violation: float
    typical: float  # seconds of one drive


class Setting(NamedTuple):
    """A chain has a link for each sortie, between one for the start and one for the end."""

    terms: Terms
    variants: Records  # [sortie, way]
    variant_counts: Ints
    neighbours: Ints
    places: Floats  # the candidates; none where the mothership is free
    drive: Floats
    near: Ints  # [sortie, rank]
    scratch: Floats
    trail: Ints


@inner
def sortie_value(terms: Terms, variant: Record, flight: float, drive: float) -> float:
    """Returns a sortie's value. `flight` is the seconds to the work and back."""
    flight += variant.flight
    wait = max(drive - flight - variant.service, 0.0)
    energy = energy_used(terms.battery, flight, variant.service, wait)
    value = (
        terms.per_second * (flight + variant.service + wait)
        + terms.per_flight * flight
        + terms.per_drive * drive
    )
    return value + terms.per_violation * max(energy - terms.battery.flight_energy, 0.0)


@inner
def leg_value(terms: Terms, drive: float, swaps: bool) -> float:
    return (
        terms.per_second * max(drive, terms.swap_time if swaps else 0.0) + terms.per_drive * drive
    )


@inner
def chain_value(setting: Setting, chain: Records) -> float:
    terms, value, is_free = setting.terms, 0.0, len(setting.places) == 0
    for index in range(1, len(chain)):
        before, link = chain[index - 1], chain[index]
        drive = (
            _straight(terms, link.x - before.to_x, link.y - before.to_y)
            if is_free
            else setting.drive[before.recovery, link.launch]
        )
        value += leg_value(terms, drive, 1 < index < len(chain) - 1)
        if index < len(chain) - 1:
            variant = setting.variants[link.sortie, link.variant]
            flight = flight_time(terms.air, variant.x - link.x, variant.y - link.y)
            flight += flight_time(terms.air, link.to_x - variant.to_x, link.to_y - variant.to_y)
            drive = (
                _straight(terms, link.to_x - link.x, link.to_y - link.y)
                if is_free
                else setting.drive[link.launch, link.recovery]
            )
            value += sortie_value(terms, variant, flight, drive)
    return value


@inner
def _straight(terms: Terms, east: float, north: float) -> float:
    return math.sqrt(east * east + north * north) / terms.ship_speed
