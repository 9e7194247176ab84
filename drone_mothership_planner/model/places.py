"""What lies on the map: targets, replenishment locations, roads, wires and zones."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, field_validator, model_validator
from pydantic.dataclasses import dataclass
from typing_extensions import Self

from drone_mothership_planner.model.clock import NEVER_CLOSES, WindowTime, refuse_backwards
from drone_mothership_planner.model.values import (
    Id,
    Model,
    NonNegative,
    Number,
    Polyline,
    Position,
    Positive,
    Ring,
    Share,
    Speed,
)

# Within a structure's radius, which is at least this, a drone is so far above its top.
STRUCTURE_RADIUS, STRUCTURE_CLEARANCE = 30.0, 10.0
POINT_SETTINGS = ("service_time", "structure_height", "structure_radius")
LINE_SETTINGS = ("coverage", "edge_coverage", "one_sortie", "photo_spacing")


@dataclass(frozen=True, kw_only=True, config=ConfigDict(extra="forbid", allow_inf_nan=False))
class Area:
    """Ground to cover with lanes `spacing` metres apart, at a `bearing` in degrees from north."""

    polygon: Ring
    holes: tuple[Ring, ...] = ()
    spacing: Positive
    bearing: Number | None = None


class Target(Model):
    """A point to serve, or `lines` to fly along.

    With an `area`, the lines are its lanes, and are laid anew if they do not cover its open ground.
    """

    id: Id
    position: Position | None = None
    lines: tuple[Polyline, ...] | None = Field(default=None, min_length=1)
    reward: NonNegative = 1.0
    required: bool | None = None
    service_time: NonNegative = 0.0
    window: tuple[WindowTime, WindowTime] | None = None
    altitude: Positive | None = None
    drone_only: bool = False
    coverage: Share = 1.0
    edge_coverage: Share | tuple[Share, ...] | None = None
    one_sortie: bool = False
    structure_height: NonNegative = 0.0
    structure_radius: Annotated[Number, Field(ge=STRUCTURE_RADIUS, le=1000)] = STRUCTURE_RADIUS
    photo_spacing: Positive | None = None
    area: Area | None = None

    @property
    def is_landmark(self) -> bool:
        """Whether it needs no work, as a tower that was served before a replan and still stands."""
        return self.required is False and not self.reward

    def replace(self, **changes: Any) -> Self:
        """Returns a copy with some fields changed. New `lines` drop the `area`, unless that is given."""
        return super().replace(**({"area": None} if "lines" in changes else {}) | changes)

    @field_validator("window", mode="before")
    @classmethod
    def _may_be_open_ended(cls, window: object) -> object:
        if isinstance(window, list | tuple) and len(window) == 2 and window[1] is None:
            return window[0], NEVER_CLOSES
        return window

    @field_validator("edge_coverage")
    @classmethod
    def _one_share_is_a_number(cls, shares: float | tuple[float, ...] | None) -> object:
        return shares[0] if isinstance(shares, tuple) and len(shares) == 1 else shares

    @property
    def edge_count(self) -> int:
        return sum(len(line) - 1 for line in self.lines or ())

    @property
    def edge_shares(self) -> tuple[float, ...] | None:
        """`edge_coverage` as one share for each edge."""
        if isinstance(self.edge_coverage, float):
            return (self.edge_coverage,) * self.edge_count
        return self.edge_coverage

    @property
    def needs_work(self) -> bool:
        """Whether any work is asked: lines may have a share of 0."""
        return any(self.edge_shares or (self.coverage,))

    @model_validator(mode="after")
    def _settings_fit_the_shape(self) -> Self:
        if (self.position is None) == (self.lines is None):
            raise ValueError("a target has either `position` or `lines`")
        for name in POINT_SETTINGS if self.lines else LINE_SETTINGS:
            if self.differs_from_default(name):
                needs = "a `position`" if self.lines else "`lines`"
                raise ValueError(f"`{name}` applies only to a target with {needs}")
        if self.differs_from_default("structure_radius") and not self.structure_height:
            raise ValueError("`structure_radius` needs a `structure_height`")
        if self.area and (not self.lines or isinstance(self.edge_coverage, tuple)):
            raise ValueError("`area` needs `lines`, and at most one share in `edge_coverage`")
        refuse_backwards(self.window)
        if self.edge_shares is not None:
            if self.differs_from_default("coverage"):
                raise ValueError("give `coverage` or `edge_coverage`, not both")
            if len(self.edge_shares) != self.edge_count:
                raise ValueError(
                    f"`edge_coverage` has {len(self.edge_shares)} shares "
                    f"for {self.edge_count} edges"
                )
        if self.lines and all(len(set(line)) == 1 for line in self.lines):
            raise ValueError("`lines` have no length; give a `position` instead")
        return self


class Location(Model):
    """A place where drones may be launched and recovered."""

    id: Id
    position: Position


class Road(Model):
    """A road. Roads join where they share a vertex."""

    path: Polyline
    oneway: bool = False
    speed: Speed | None = None
    stopping: bool = True


class Wire(Model):
    """An overhead line. No drone is launched or recovered within `margin` metres of its `path`."""

    path: Polyline
    margin: Annotated[Positive, Field(le=1e4)] = 30.0


class Zone(Model):
    """An area that the vehicles which it `applies_to` stay out of, or inside, by `margin` metres."""

    id: Id
    polygon: Ring
    kind: Literal["no_fly", "keep_in"] = "no_fly"
    margin: Annotated[NonNegative, Field(le=1e5)] = 0.0
    floor: NonNegative = 0.0
    applies_to: Literal["drones", "mothership", "all"] = "drones"

    @model_validator(mode="after")
    def _only_no_fly_zones_have_floors(self) -> Self:
        if self.floor and self.kind != "no_fly":
            raise ValueError("`floor` applies only to a `no_fly` zone")
        if self.floor and self.applies_to == "mothership":
            raise ValueError("`floor` has no meaning with `applies_to: mothership`")
        return self
