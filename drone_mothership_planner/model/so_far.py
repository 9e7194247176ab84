"""What a remaining mission keeps of the flying that came before its time 0."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from drone_mothership_planner.model.places import Area
from drone_mothership_planner.model.values import Count, Id, Model, Polyline, Position


class SortieUnderWay(Model):
    """The sortie that an airborne drone is on, and the targets that it has served or begun.

    Its autopilot counts heights from the ground at `launched_from`.
    """

    drone: Id
    number: Count
    targets: tuple[Id, ...] = ()
    launched_from: Position | None = None


class AreaBegun(Model):
    """A target's whole area, and the paths that were scanned over it. Its lines are what is left."""

    target: Id
    area: Area
    scanned: tuple[Polyline, ...] = ()


class SoFar(Model):
    """`sorties` is the highest number that a sortie has had, and `recoveries` are where drones landed."""

    sorties: Annotated[int, Field(strict=True, ge=0, le=1_000_000)] = 0
    under_way: tuple[SortieUnderWay, ...] = ()
    recoveries: tuple[Position, ...] = ()
    areas: tuple[AreaBegun, ...] = ()

    def sortie_of(self, drone: str) -> SortieUnderWay | None:
        return next((own for own in self.under_way if own.drone == drone), None)

    def targets_of(self, drone: str) -> tuple[str, ...]:
        sortie = self.sortie_of(drone)
        return sortie.targets if sortie else ()

    def positions(self) -> Iterator[Position]:
        yield from self.recoveries
        yield from (own.launched_from for own in self.under_way if own.launched_from)
        for own in self.areas:
            for line in (own.area.polygon, *own.area.holes, *own.scanned):
                yield from line
