"""The mothership and its drones."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

from pydantic import Field, model_validator
from typing_extensions import Self

from drone_mothership_planner.model.clock import WindowTime, refuse_backwards
from drone_mothership_planner.model.values import (
    Count,
    Id,
    Model,
    NonNegative,
    Polyline,
    Position,
    Positive,
    Share,
    Speed,
)

Movement = Literal["free", "roads", "route", "course", "stations"]
Rendezvous = Literal["locations", "targets", "anywhere"]
Waiting = Literal["hover", "land", "never"]

ALTITUDE_STEP = 10.0
# The legal limit in many countries, in metres above the ground.
USUAL_CEILING = 120.0


class Break(Model):
    """The crew rests for `duration`, beginning within `window`, with every drone on deck."""

    duration: Positive
    window: tuple[WindowTime, WindowTime]

    @model_validator(mode="after")
    def _opens_before_it_closes(self) -> Self:
        refuse_backwards(self.window)
        return self


def in_order(breaks: Sequence[Break]) -> list[Break]:
    """Sorts breaks so that each can begin within its window, and failing that by when they close."""
    by_close = sorted(breaks, key=lambda own: own.window[::-1])
    by_end = sorted(by_close, key=lambda own: own.window[1] + own.duration)
    by_opening = sorted(by_close, key=lambda own: own.window[0])
    return next(filter(can_follow, (by_close, by_end, by_opening)), by_close)


def can_follow(breaks: Sequence[Break]) -> bool:
    """Returns whether breaks that are taken in this order can each begin within their window."""
    free = 0.0
    for own in breaks:
        if free > own.window[1]:
            return False
        free = max(free, own.window[0]) + own.duration
    return True


class Pack(Model):
    """A battery pack, and the share of its charge that it has at time 0."""

    id: Id
    battery: Share = 1.0


class Mothership(Model):
    """The van, ship or helicopter. `Mission` resolves the settings that are left as None."""

    id: Id
    start: Position
    speed: Speed
    at: Position | None = None
    end: Position | None = None
    movement: Movement | None = None
    path: Polyline | None = None
    rendezvous: Rendezvous | None = None
    serves_targets: bool = False
    pads: Count | None = None
    recoveries_per_stop: Count | None = None
    single_visit: bool = False
    end_is_base: bool = False
    snap_distance: NonNegative = 50.0
    cost_per_metre: NonNegative = 0.0
    cost_per_second: NonNegative = 0.0
    stand_off: Annotated[NonNegative, Field(le=1e5)] = 0.0
    pilot_lands: bool = False
    stop_time: NonNegative = 0.0
    set_up_at: NonNegative | None = None
    breaks: tuple[Break, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _docks_need_no_speed(cls, given: object) -> object:
        """Gives stations a `speed` that nothing uses. A message has 0 for none."""
        is_docks = isinstance(given, Mapping) and given.get("movement") == "stations"
        if isinstance(given, Mapping) and is_docks and given.get("speed") in (None, 0):
            return {**given, "speed": 1.0}
        return given

    @model_validator(mode="after")
    def _set_up_is_part_of_a_stop(self) -> Self:
        if (self.set_up_at or 0.0) > self.stop_time:
            raise ValueError(
                f"`set_up_at` is what is left of `stop_time`, so it cannot be over "
                f"{self.stop_time:g} s; to hold launches back, give the drones a `ready_at`"
            )
        return self

    @property
    def first_set_up(self) -> float:
        """When launches and recoveries may begin where it stands at time 0."""
        if self.set_up_at is not None:
            return self.set_up_at
        return 0.0 if self.at in (None, self.start) else self.stop_time


class Drone(Model):
    """One drone, or `count` alike. Energy is counted in seconds of cruise."""

    id: Id
    speed: Speed
    endurance: Positive
    count: Count = 1
    reserve: Annotated[float, Field(strict=True, ge=0, lt=1)] = 0.2
    launch_time: NonNegative = 0.0
    recovery_time: NonNegative = 0.0
    swap_time: NonNegative = 0.0
    hover_drain: NonNegative = 1.0
    launch_drain: NonNegative = 1.0
    recovery_drain: NonNegative = 1.0
    waiting: Waiting = "hover"
    max_sorties: Count | None = None
    max_targets: Count | None = None
    service_factor: NonNegative = 1.0
    cost_per_metre: NonNegative = 0.0
    altitude: Positive | None = None
    battery: Share = 1.0
    ready_at: NonNegative = 0.0
    airborne_at: Position | None = None
    airborne_altitude: NonNegative | None = None
    climb_rate: Speed | None = None
    descent_rate: Speed | None = None
    climb_drain: NonNegative = 1.0
    acceleration: Speed | None = None
    height_tolerance: NonNegative = 10.0
    max_height: Positive = USUAL_CEILING
    max_wind: NonNegative | None = None
    link_range: Positive | None = None
    spare_batteries: Annotated[int, Field(strict=True, ge=0, le=10_000)] | None = None
    chargers: Annotated[int, Field(strict=True, ge=0, le=10_000)] = 0
    charge_time: Positive | None = None
    pool: Id | None = None
    pack: Id | None = None
    spares: tuple[Pack, ...] | None = None

    @model_validator(mode="after")
    def _packs_add_up(self) -> Self:
        for name in ("chargers", "charge_time", "pool", "pack", "spares"):
            if self.spare_batteries is None and self.differs_from_default(name):
                raise ValueError(f"`{name}` needs `spare_batteries`, as packs are else unlimited")
        if self.chargers and not self.charge_time:
            raise ValueError("`chargers` needs `charge_time`")
        if self.spares is not None and len(self.spares) != self.spare_batteries:
            raise ValueError(
                f"`spares` lists {len(self.spares)} packs, and `spare_batteries` is "
                f"{self.spare_batteries}"
            )
        if self.pack and self.count > 1:
            raise ValueError("`pack` names the pack in one drone, so it cannot go with `count`")
        return self

    @property
    def band(self) -> tuple[float, float]:
        """The heights above the ground between which it travels in three dimensions."""
        return max((self.altitude or 0.0) - self.height_tolerance, 0.0), self.max_height

    def is_grounded_by(self, wind_speed: float) -> bool:
        # A wind that is given by its direction comes back with some rounding.
        return self.max_wind is not None and wind_speed > self.max_wind + 1e-9

    @property
    def ready_with_full_battery(self) -> float:
        """Its earliest launch, if it swaps a part-used battery first."""
        return max(self.ready_at, self.swap_time if self.battery < 1 else 0.0)

    def copies(self) -> tuple["Drone", ...]:
        """Returns each aircraft that this entry stands for."""
        if self.count == 1:
            return (self,)
        return tuple(
            self.replace(
                id=f"{self.id}_{number + 1}",
                count=1,
                pool=None if self.spare_batteries is None else self.pool or self.id,
                altitude=self.altitude and self.altitude + number * ALTITUDE_STEP,
            )
            for number in range(self.count)
        )
