"""A planner's decisions, without times."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from drone_mothership_planner.numerics.arrays import Point
from drone_mothership_planner.world.ground import Place


class Visit(NamedTuple):
    """Serves a point target; with `scan`, flies from one point to another on its `edge`."""

    target: int
    scan: tuple[Point, Point] | None = None
    edge: int = -1


# Visits that stay together, in their forward order.
Work = tuple[Visit, ...]


def reversed_work(work: Work) -> Work:
    return tuple(visit._replace(scan=visit.scan and visit.scan[::-1]) for visit in reversed(work))


def scanned_metres(work: Work) -> float:
    return sum(math.dist(*visit.scan) for visit in work if visit.scan)


class Flight(NamedTuple):
    """What one sortie does between its launch and its recovery."""

    drone: int
    visits: tuple[Visit, ...]
    on_reserve: bool = False


class Step(NamedTuple):
    """Something the mothership does. `subject` is the index of a flight, or of a target to serve.

    With `pass` it only drives by way of the place, to keep a link, and `subject` means nothing.
    """

    action: Literal["launch", "recover", "serve", "pass"]
    subject: int
    place: Place

    @property
    def is_handling(self) -> bool:
        return self.action in ("launch", "recover")


@dataclass(frozen=True)
class Routing:
    """A plan's decisions.

    Steps in a row at one place make a stop, and take turns on the pads in their order.

    Every flight has a recovery, and all but an airborne drone's first have a launch.
    """

    steps: tuple[Step, ...] = ()
    flights: tuple[Flight, ...] = ()

    @property
    def targets(self) -> set[int]:
        """The targets that it serves or scans."""
        served = {step.subject for step in self.steps if step.action == "serve"}
        return served | {visit.target for flight in self.flights for visit in flight.visits}

    @property
    def launches(self) -> dict[int, Place]:
        """Where each flight is launched. One that is in the air at time 0 is not listed."""
        return {step.subject: step.place for step in self.steps if step.action == "launch"}

    @property
    def recoveries(self) -> dict[int, Place]:
        """Where each flight is recovered."""
        return {step.subject: step.place for step in self.steps if step.action == "recover"}

    @property
    def urgent_steps(self) -> range:
        """The steps up to the last recovery of a drone on its reserve, none of which may move."""
        counts = (
            count
            for count, step in enumerate(self.steps, 1)
            if step.action == "recover" and self.flights[step.subject].on_reserve
        )
        return range(max(counts, default=0))

    def then(self, other: "Routing") -> "Routing":
        shift = len(self.flights)
        later = (s._replace(subject=s.subject + shift * s.is_handling) for s in other.steps)
        return Routing((*self.steps, *later), self.flights + other.flights)

    def keeping(self, is_kept: Callable[[Flight], bool]) -> "Routing":
        return self._with_flights({n: f for n, f in enumerate(self.flights) if is_kept(f)})

    def without(self, targets: Collection[int], keeps_hops: bool) -> "Routing":
        """Takes targets off the drones. A sortie with nothing left to do goes, unless it is a hop."""
        launched, landed = self.launches, self.recoveries
        flights = {}
        for number, flight in enumerate(self.flights):
            visits = tuple(visit for visit in flight.visits if visit.target not in targets)
            if (
                visits
                or number not in launched
                or (keeps_hops and launched[number] != landed[number])
            ):
                flights[number] = flight._replace(visits=visits)
        return self._with_flights(flights)

    def _with_flights(self, flights: dict[int, Flight]) -> "Routing":
        numbers = {old: new for new, old in enumerate(flights)}
        steps = (
            step._replace(subject=numbers[step.subject]) if step.is_handling else step
            for step in self.steps
            if not step.is_handling or step.subject in numbers
        )
        return Routing(tuple(steps), tuple(flights.values()))

    @classmethod
    def in_sequence(cls, sorties: Iterable[tuple[Place, Flight, Place]]) -> "Routing":
        """Builds a routing in which each flight ends before the next begins."""
        steps: list[Step] = []
        flights: list[Flight] = []
        for launch, flight, recovery in sorties:
            steps += Step("launch", len(flights), launch), Step("recover", len(flights), recovery)
            flights.append(flight)
        return cls(tuple(steps), tuple(flights))
