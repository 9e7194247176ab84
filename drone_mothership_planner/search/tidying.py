"""Simplifies a finished routing: fewer stops, sorties and turns, and less driving."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from drone_mothership_planner.numerics.jit import planning_clock
from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.search.arc_routing.blocks import in_blocks
from drone_mothership_planner.search.arc_routing.lanes import lanes_in
from drone_mothership_planner.search.arc_routing.pieces import joined
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.rendezvous.placement import best_points
from drone_mothership_planner.search.rendezvous.refinement import can_refine
from drone_mothership_planner.search.tidiness import tidy_rank
from drone_mothership_planner.search.valuation import Valued, keeps_max_targets, valued
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.world import World

# Of a search's time, the share to keep for tidying: over lanes, and otherwise; and at most.
_LANED_SHARE, _PLAIN_SHARE, _MOST_SECONDS = 0.09, 0.015, 3.0
# Stops this many metres apart become one, even if that loses this share of the objective. That is
# not done in a mission under so many metres across, where such a gap is no mere rounding.
_NEAR_METRES, _NEAR_LOSS, _LEAST_SIZE = 30.0, 0.002, 500.0
# Where no clock limits them, trials time about this many steps and visits in all, and so many may
# fail in a mission with no lanes.
_UNTIMED_WORK, _PLAIN_FAILURES = 15_000, 8


def before_tidying(job: Job) -> Job:
    """Returns the job with some of its time kept back, and all of its iterations."""
    budget = job.budget.part(1 - (_LANED_SHARE if lanes_in(job.world) else _PLAIN_SHARE))
    budget.iterations_left = job.budget.iterations_left
    budget.deadline = max(budget.deadline, job.budget.deadline - _MOST_SECONDS)
    return replace(job, budget=budget)


def tidied(job: Job, routing: Routing) -> Routing:
    """Returns the routing with each change that `tidy_rank` prefers, as far as time allows."""
    if job.budget.is_out_of_time or not routing.flights or job.mission.mothership.single_visit:
        return routing
    tidier = _Tidier(job, routing)
    tidier.run()
    return tidier.best.routing


class _Tidier:
    def __init__(self, job: Job, routing: Routing) -> None:
        self._job, self._world, began = job, job.world, planning_clock()
        self.best = valued(job.world, routing)
        self._rank = tidy_rank(job.world, self.best)
        self._seconds_a_trial = planning_clock() - began
        size = len(routing.steps) + sum(len(flight.visits) for flight in routing.flights)
        self._trials_left = math.inf if job.budget.is_timed else _UNTIMED_WORK // (size + 50) + 3
        is_thorough = job.budget.is_timed or lanes_in(job.world)
        self._most_failures = math.inf if is_thorough else _PLAIN_FAILURES
        self._can_stop = job.mission.movement not in ("course", "stations")
        self._refused: set[Routing] = set()

    def run(self) -> None:
        self._keep_trying(_with_a_pass_less)
        self._join_near_stops()
        while self._has_time:
            before = self.best
            if lanes_in(self._world):
                self._fly_in_blocks(range(len(self.best.routing.flights)))
            self._keep_trying(self._with_sorties_joined)
            if self._can_stop:
                self._keep_trying(self._with_stops_joined)
            if self.best is before:
                return

    @property
    def _has_time(self) -> bool:
        budget = self._job.budget
        is_in_time = budget.seconds_left > self._seconds_a_trial and not budget.is_cancelled
        return is_in_time and self._trials_left > 0 and len(self._refused) < self._most_failures

    def _try(self, routing: Routing, loss: float = 0.0) -> bool:
        """Keeps a routing that ranks better, or that is worse by no more than the share `loss`."""
        if routing == self.best.routing or routing in self._refused or not self._has_time:
            return False
        self._trials_left -= 1
        found = valued(self._world, routing)
        rank = tidy_rank(self._world, found)
        bar = (*self._rank[:2], self._rank[2] * (1 + loss), *self._rank[3:])
        if found.objective is None or rank >= bar:
            self._refused.add(routing)
            return False
        self.best, self._rank = found, rank
        return True

    def _keep_trying(self, changes: Callable[[Valued], Iterator[Routing]]) -> None:
        while any(self._try(own) for own in changes(self.best) if self._has_time):
            pass

    def _fly_in_blocks(self, numbers: Sequence[int]) -> None:
        """Rearranges the lanes of these flights all at once or, failing that, half at a time."""
        if not self._has_time:
            return
        routing, world = self.best.routing, self._world
        places = {(step.action, step.subject): step.place.xy for step in routing.steps}
        flights = list(routing.flights)
        for number in numbers:
            flight = flights[number]
            at = world.drones[flight.drone].airborne_at
            origin = places.get(("launch", number)) or tuple(world.point(at or world.mission.end))
            visits = in_blocks(world, flight.visits, origin, places["recover", number])
            flights[number] = flight._replace(visits=visits)
        changed = [number for number in numbers if flights[number] != routing.flights[number]]
        if not self._try(joined(Routing(routing.steps, tuple(flights)))) and len(changed) > 1:
            self._fly_in_blocks(changed[: len(changed) // 2])
            self._fly_in_blocks(changed[len(changed) // 2 :])

    def _with_sorties_joined(self, current: Valued) -> Iterator[Routing]:
        """Yields routings in which a drone flies on in place of landing, if its battery might last."""
        routing, latest = current.routing, {}
        for action, number, _ in routing.steps:
            drone = routing.flights[number].drone if action in ("launch", "recover") else None
            if action == "recover":
                latest[drone] = number
            elif action == "launch" and (before := latest.get(drone)) is not None:
                seconds = current.flight_seconds[before] + current.flight_seconds[number]
                if (
                    seconds
                    < 1.2 * self._world.flight_models[routing.flights[number].drone].flight_energy
                ):
                    yield from filter(None, [_as_one_sortie(self._world, routing, before, number)])

    def _with_stops_joined(self, current: Valued) -> Iterator[Routing]:
        """Yields routings in which a stop's steps move to the one before or after, the nearest first."""
        stops = _stops(self._world, current.routing)
        moves = [
            (math.dist(place.xy, other.xy), len(steps), steps, other)
            for number, (place, steps, is_free, _) in enumerate(stops)
            for other, _, _, is_open in (
                stops[max(number - 1, 0)],
                stops[min(number + 1, len(stops) - 1)],
            )
            if is_free and is_open and other != place
        ]
        for _, _, steps, other in sorted(moves, key=lambda move: move[:2]):
            yield _moved(current.routing, dict.fromkeys(steps, other))

    def _join_near_stops(self) -> None:
        world, routing = self._world, self.best.routing
        if not self._can_stop or world.mission.rendezvous != "anywhere":
            return
        points = np.concatenate([coordinates([world.first]), world.target_points])
        if not lanes_in(world) and np.ptp(points, axis=0).max() < _LEAST_SIZE:
            return
        moves = _near_moves(_stops(world, routing))
        if not moves or self._try(together := _moved(routing, moves), _NEAR_LOSS):
            return
        # A battery that was used to the last second needs the joined stop to move a little.
        budget, generator = self._job.budget, np.random.default_rng(self._job.seed)
        if can_refine(together, budget):
            held = together.urgent_steps
            placed = best_points(
                world, together, generator, budget.seconds_left, None, held, keeps_stops=True
            )
            if placed and self._try(_moved(placed, _near_moves(_stops(world, placed))), _NEAR_LOSS):
                return
        for place in dict.fromkeys(moves.values()):
            own = {index: to for index, to in moves.items() if to == place}
            self._try(_moved(self.best.routing, own), _NEAR_LOSS / len(set(moves.values())))


def _with_a_pass_less(current: Valued) -> Iterator[Routing]:
    """The search keeps a margin on the link, for which the mothership may go out of its way."""
    steps = current.routing.steps
    for index, step in enumerate(steps):
        if step.action == "pass":
            yield Routing(steps[:index] + steps[index + 1 :], current.routing.flights)


# A stop's place and steps, whether they may move, and whether others may join them.
_Stop = tuple[Place, list[int], bool, bool]


def _stops(world: World, routing: Routing) -> list[_Stop]:
    """Lists the mothership's stops, from its first place to its last."""
    steps, urgent = routing.steps, routing.urgent_steps
    places = [world.first, *(step.place for step in steps), world.last]
    stops = []
    for place, group in groupby(range(-1, len(steps) + 1), lambda index: places[index + 1]):
        indexes = list(group)
        own = [index for index in indexes if 0 <= index < len(steps)]
        handlings = [index for index in own if steps[index].is_handling]
        is_free = handlings == indexes and indexes[0] >= len(urgent)
        is_open = bool(handlings) or (not own and place in world.rendezvous_places)
        stops.append((place, own, is_free, is_open))
    return stops


def _near_moves(stops: list[_Stop]) -> dict[int, Place]:
    """Returns new places for the steps of each stop that is within a few metres of its neighbour."""
    runs = [[stops[0]]]
    for stop in stops[1:]:
        if math.dist(stop[0].xy, runs[-1][0][0].xy) >= _NEAR_METRES:
            runs.append([])
        runs[-1].append(stop)
    moves: dict[int, Place] = {}
    for run in runs:
        place, _, _, is_open = min(run, key=lambda stop: (not stop[3], stop[2], -len(stop[1])))
        for own, steps, is_free, _ in run if is_open else ():
            moves |= dict.fromkeys(steps if is_free and own != place else (), place)
    return moves


def _moved(routing: Routing, places: dict[int, Place]) -> Routing:
    steps = (s._replace(place=places.get(index, s.place)) for index, s in enumerate(routing.steps))
    return Routing(tuple(steps), routing.flights)


def _as_one_sortie(world: World, routing: Routing, first: int, second: int) -> Routing | None:
    flights = list(routing.flights)
    visits = flights[first].visits + flights[second].visits
    kept = flights[first] = flights[first]._replace(visits=visits)
    has_room = keeps_max_targets(world, Routing(routing.steps, tuple(flights)), first)
    if routing.urgent_steps or not has_room:
        return None
    flights[second] = kept._replace(drone=-1)
    steps = (
        step._replace(subject=first) if step[:2] == ("recover", second) else step
        for step in routing.steps
        if step[:2] != ("recover", first)
    )
    return joined(Routing(tuple(steps), tuple(flights)).keeping(lambda flight: flight.drone >= 0))
