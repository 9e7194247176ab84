"""A routing with a time for every step."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Records
from drone_mothership_planner.numerics.sentinels import NONE, UNREACHABLE
from drone_mothership_planner.schedule.breaks import ON_THE_WAY, time_to_pull_over
from drone_mothership_planner.schedule.legs import legs_of, origin_of, sum_up
from drone_mothership_planner.schedule.link_holds import (
    Span,
    fixes_of,
    posts_of,
    range_of,
    with_holds,
)
from drone_mothership_planner.schedule.routing import Flight, Routing
from drone_mothership_planner.schedule.settling import earliest_times
from drone_mothership_planner.schedule.steps import (
    DOCKED,
    DRIVES,
    FINISH,
    LAUNCH,
    RECOVER,
    SAILS,
    SERVE,
    SORTIE,
    SORTIE_FIELDS,
    STEP,
    Deck,
    deck_of,
    drone_records,
    own_deck,
    record_flight,
)
from drone_mothership_planner.world.flight_model import Leg, Variation
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Drive, Place
from drone_mothership_planner.world.links import SAME_SPOT
from drone_mothership_planner.world.world import World

_ACTIONS = {"launch": LAUNCH, "recover": RECOVER, "serve": SERVE}
# In three dimensions a drone that never waits may take this share longer over its flight.
SLOWER_SHARE = 0.1


class FlownPath(NamedTuple):
    """A flight's path, and its row of `SORTIE`."""

    origin: Leg
    legs: list[Leg]
    variation: Variation
    row: tuple[Any, ...]


@dataclass(frozen=True)
class Timetable:
    """A timed routing. `steps` ends with FINISH; `places` and `drives` are by step.

    Each `pass` of the routing has become a bend of a drive.
    """

    routing: Routing
    steps: Records
    places: list[Place]
    drives: list[Drive]
    paths: list[FlownPath]
    makespan: float
    deck: Deck
    spans: list[Span]
    posts: tuple[Records, Ints] | None

    @property
    def breaks(self) -> Records:
        """Those that are taken."""
        return self.deck.breaks.each[: self.steps["rests"][-1]]


def timetable(world: World, routing: Routing) -> Timetable | None:
    """Returns the earliest times, or None if no times fit the batteries and the windows.

    Under `separation` the drones take turns at the pad, but may still meet in the air. The
    mothership waits for the link, but may still be too late for it.
    """
    deck = deck_of(world, range(len(world.drones)), len(routing.flights), is_logged=True)
    places = [step.place for step in routing.steps]
    sails_on = deck.motion == SAILS and not deck.end_is_base
    places.append((places or [world.first])[-1] if sails_on else world.last)
    drives = world.ground.drives([world.first, *places])
    if not all(drive.seconds < np.inf for drive in drives):
        return None
    if any(step.action == "pass" for step in routing.steps):
        routing, places, drives = _without_passes(routing, places, drives)
    launches, recoveries = routing.launches, routing.recoveries
    paths = []
    for number, flight in enumerate(routing.flights):
        origin = origin_of(world, flight.drone, launches.get(number))
        if not (legs := legs_of(world, flight, origin, recoveries[number].xy)):
            return None
        paths.append(_summed_up(world, flight, origin, legs, Variation()))
    steps = _step_records(world, routing, drives, deck.motion)
    spans, posts = _spans(world, routing), None
    if spans and deck.motion == DRIVES:
        posts = posts_of([world.first, *places], drives, spans, world.mission.mothership.speed)
    table = Timetable(routing, steps, places, drives, paths, np.inf, deck, spans, posts)
    return _timed(world, table)


def _without_passes(
    routing: Routing, places: list[Place], drives: list[Drive]
) -> tuple[Routing, list[Place], list[Drive]]:
    kept: list[Drive] = []
    actions = [*(step.action for step in routing.steps), "finish"]
    for index, drive in enumerate(drives):
        if index and actions[index - 1] == "pass":
            drive = kept.pop().then(places[index - 1], drive)
        kept.append(drive)
    steps = tuple(step for step in routing.steps if step.action != "pass")
    stops = [place for place, action in zip(places, actions, strict=True) if action != "pass"]
    return Routing(steps, routing.flights), stops, kept


def _spans(world: World, routing: Routing) -> list[Span]:
    if world.shortest_link == np.inf:
        return []
    index_of = {step[:2]: index for index, step in enumerate(routing.steps)}
    spans = []
    for number, flight in enumerate(routing.flights):
        launch = index_of.get(("launch", number), NONE)
        if (radius := range_of(world, flight, launch == NONE)) < np.inf:
            spans.append(Span(number, launch, index_of["recover", number], radius))
    return spans


def varied(world: World, table: Timetable, number: int, variation: Variation) -> Timetable | None:
    """Times the same routing with one flight varied, or returns None if that does not fit."""
    flight, (origin, legs, before, _) = table.routing.flights[number], table.paths[number]
    if variation._replace(not_before=0.0) != before._replace(not_before=0.0):
        origin = replace(origin, is_stop=origin.is_stop or bool(variation.hold))
        if not (legs := legs_of(world, flight, origin, legs[-1].point, variation) or []):
            return None
    paths = list(table.paths)
    paths[number] = _summed_up(world, flight, origin, legs, variation)
    return _timed(world, replace(table, paths=paths))


def _summed_up(
    world: World, flight: Flight, origin: Leg, legs: list[Leg], variation: Variation
) -> FlownPath:
    # The kernels' own code fills the row in, and is slow on NumPy's records when Python runs it.
    sortie: Any = SimpleNamespace(
        drone=flight.drone,
        is_airborne=origin.action != "launch",
        on_reserve=flight.on_reserve,
        not_before=variation.not_before,
        back_by=np.inf,
    )
    model = world.flight_models[flight.drone]
    flown = sum_up(world, flight, legs, sortie.is_airborne, variation.hold)
    record_flight(
        sortie, SimpleNamespace(**vars(model) | model.battery._asdict()), flown, not flight.visits
    )
    if world.is_three_dimensional and sortie.wait_drain >= UNREACHABLE:
        # It may not wait, but its legs may take a little longer.
        sortie.wait_drain = max(1.0, sortie.spare / (SLOWER_SHARE * max(flown.seconds, 1.0)))
    return FlownPath(
        origin, legs, variation, tuple(getattr(sortie, name) for name in SORTIE_FIELDS)
    )


def _timed(world: World, table: Timetable, may_pull_over: bool = True) -> Timetable | None:
    deck, steps = own_deck(table.deck), table.steps.copy()
    tied: list[int] = []
    deck = deck._replace(breaks=deck.breaks._replace(may_pull_over=may_pull_over))
    sorties = np.array([path.row for path in table.paths], SORTIE)
    if table.posts:
        paths = ((table.routing.flights[s.number], table.paths[s.number]) for s in table.spans)
        fixes = [fixes_of(world, f.drone, p.origin, p.legs, p.variation.hold) for f, p in paths]
        link, tied = with_holds(steps, *table.posts, table.spans, fixes)
        deck = deck._replace(link=link)
    makespan = earliest_times(steps, sorties, drone_records(world.flight_models), deck)
    is_course = deck.motion == SAILS
    if makespan == np.inf or (is_course and makespan > world.course_time(world.last) + 1e-6):
        return None
    timed = replace(table, steps=steps, makespan=makespan, deck=deck)
    if may_pull_over and not _can_pull_over(timed):
        return _timed(world, table, may_pull_over=False)
    if deck.motion == DRIVES:
        _launch_late(steps, sorties, tied)
    return timed


def _can_pull_over(table: Timetable) -> bool:
    """Returns whether each break that interrupts a drive does so where the road allows stopping."""
    breaks = table.breaks
    for own in breaks[breaks["where"] == ON_THE_WAY] if len(breaks) else ():
        index = own["step"]
        drive, left = table.drives[index], table.steps["leave"][index - 1] if index else 0.0
        is_alone = (breaks["step"] == index).sum() == 1
        if drive.closed and not (is_alone and time_to_pull_over(own, drive, left)):
            return False
    return True


def _step_records(world: World, routing: Routing, drives: list[Drive], motion: int) -> Records:
    steps = np.zeros(len(drives), STEP)
    steps["action"] = [*(_ACTIONS[step.action] for step in routing.steps), FINISH]
    steps["subject"][:-1] = [step.subject for step in routing.steps]
    steps["drive"] = [drive.seconds * (motion != DOCKED) for drive in drives]
    moves = steps["drive"] * world.mission.mothership.speed > SAME_SPOT
    steps["drive"][~moves] = 0.0
    steps["place"] = np.cumsum(moves)
    steps["deadline"] = np.inf
    for index in np.flatnonzero(steps["action"] == SERVE):
        target = world.mission.targets[routing.steps[index].subject]
        steps["duration"][index] = target.service_time
        steps["release"][index], steps["deadline"][index] = target.window or (0.0, np.inf)
    return steps


def _launch_late(steps: Records, sorties: Records, tied: Collection[int]) -> None:
    """Moves each launch but the `tied` as late as delays nothing: a drone waits more safely on deck."""
    begin = steps["begin"].tolist()
    flights = sorties["seconds"].tolist()
    gaps = steps["pad_gap"].tolist()
    names = ["action", "subject", "place", "follows", "pad_from", "duration", "deadline", "leave"]
    latest_end, stop_ends, later_place = [np.inf] * len(steps), np.inf, NONE
    for index, row in reversed(list(enumerate(steps[names].tolist()))):
        action, subject, place, follows, pad_from, duration, deadline, leave = row
        if place != later_place:
            stop_ends, later_place = leave, place
        if action == LAUNCH and index not in tied:
            latest = min(min(latest_end[index], stop_ends) - duration, deadline)
            begin[index] = max(begin[index], latest)
        elif action == RECOVER and follows != NONE:
            latest_end[follows] = min(latest_end[follows], begin[index] - flights[subject])
        if pad_from != NONE:
            latest_end[pad_from] = min(latest_end[pad_from], begin[index] - gaps[index])
    steps["begin"] = begin


def cost_of(world: World, table: Timetable) -> float:
    ship = world.mission.mothership
    metres = ship.speed * table.makespan if world.mission.movement == "course" else 0.0
    if ship.cost_per_metre and world.mission.movement not in ("course", "stations"):
        for before, drive, place in zip(
            [world.first, *table.places], table.drives, table.places, strict=False
        ):
            metres += lengths(np.diff([before.xy, *drive.bends, place.xy], axis=0)).sum()
    rates = (world.drones[flight.drone].cost_per_metre for flight in table.routing.flights)
    flown = sum(
        rate * sum(leg.metres for leg in path.legs)
        for rate, path in zip(rates, table.paths, strict=True)
    )
    return float(ship.cost_per_second * table.makespan + ship.cost_per_metre * metres + flown)
