"""A plan as a crew reads it: what happens on deck, and at which stop."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Literal

from scipy.spatial import KDTree

from drone_mothership_planner.formats.plan_facts.pack_log import pack_log
from drone_mothership_planner.formats.plan_facts.stays import SAME_PLACE, SAME_TIME, ShipTrack, Stay
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Sortie
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.world.projection import Projection

Kind = Literal["launch", "recover", "swap", "serve", "set_up", "break", "wait", "charge"]
# Packs are handled under way too, so these make no stop.
_ANYWHERE = ("swap", "charge")
_SHORTEST_WAIT = 1.0


@dataclass(frozen=True)
class Event:
    """Something that the crew does. A `wait` is a halt of the mothership to keep the radio link.

    `sortie` is the sortie's number, or 0 if there is none. A swap comes before its sortie.
    `battery` is the charge at the event's end, and `battery_before` that of a pack at its beginning.
    """

    begin: float
    end: float
    kind: Kind
    vehicle: str
    sortie: int
    position: Position
    place: str
    battery: float | None = None
    targets: tuple[str, ...] = ()
    pack: str | None = None
    battery_before: float | None = None
    charger: str = ""
    stay: Stay | None = None

    def __str__(self) -> str:
        if self.kind in ("set_up", "break", "wait"):
            return self.kind.replace("_", " ")
        if self.kind == "charge":
            return f"charge {self.pack}"
        words = f"{self.kind} {self.targets[0] if self.kind == 'serve' else self.vehicle}"
        return f"{words} with pack {self.pack}" if self.pack and self.kind != "recover" else words


@dataclass(frozen=True)
class Stop:
    """Events in a row at one position. Stops count from 1."""

    number: int
    events: tuple[Event, ...]

    @property
    def begin(self) -> float:
        return self.events[0].begin

    @property
    def end(self) -> float:
        return max(event.end for event in self.events)

    @property
    def position(self) -> Position:
        return self.events[0].position

    @property
    def work(self) -> str:
        return ", ".join(map(str, self.events))


def events_of(mission: Mission, plan: Plan) -> list[Event]:
    """Lists a plan's events in the order of time."""
    day = _Day(mission, plan)
    events = [*day.own_work(), *day.sorties()]
    events = [*day.set_ups(events), *events, *day.waits(events), *day.charges()]
    return sorted(events, key=lambda event: (event.begin, event.kind == "break", event.sortie))


def stops_of(mission: Mission, events: list[Event]) -> list[Stop]:
    on_deck = [event for event in events if event.kind not in _ANYWHERE]
    points = Projection.of(mission).to_plane([event.position for event in on_deck])
    runs = groupby(
        zip(on_deck, (points / SAME_PLACE).round().tolist(), strict=True),
        lambda pair: pair[0].stay or pair[1],
    )
    return [
        Stop(number, tuple(event for event, _ in run)) for number, (_, run) in enumerate(runs, 1)
    ]


def _round_breaks(begin: float, end: float, events: list[Event]) -> list[tuple[float, float]]:
    """Splits a set-up round the breaks among a stop's events, unless that would make it late."""
    handlings = (own.begin for own in events if own.kind in ("launch", "recover"))
    due = min((time for time in handlings if time >= end - _SHORTEST_WAIT), default=end)
    parts = [(begin, end)]
    for own in (own for own in events if own.kind == "break"):
        first, last = parts[-1]
        if own.begin < last:
            parts[-1:] = [(first, own.begin), (own.end, own.end + last - own.begin)]
    parts = [(first, last) for first, last in parts if last > first]
    return parts if parts and parts[-1][1] <= due + _SHORTEST_WAIT else [(begin, end)]


class _Day:
    def __init__(self, mission: Mission, plan: Plan) -> None:
        self._mission, self._plan, frame = mission, plan, Projection.of(mission)
        self._places, self._track = _PlaceNames(mission, frame), ShipTrack(mission, plan, frame)
        self._drones = {drone.id: drone for drone in mission.aircraft}
        self._log = pack_log(mission, plan)

    def own_work(self) -> Iterator[Event]:
        service = {target.id: target.service_time for target in self._mission.targets}
        for point in self._plan.mothership:
            if point.target:
                end = point.arrive + service[point.target]
                yield self._event(
                    point.arrive, end, "serve", point.position, targets=(point.target,)
                )
            elif point.action == "break":
                yield self._event(point.arrive, point.depart, "break", point.position)

    def sorties(self) -> Iterator[Event]:
        plan = self._plan
        charges = {id(use.sortie): use.before for uses in self._log.values() for use in uses}
        flown: dict[str, Sortie] = {}
        numbered = zip(plan.sortie_numbers, plan.sorties, strict=True)
        for number, sortie in sorted(numbered, key=lambda own: (own[1].start, own[1].end)):
            first, last = sortie.waypoints[0], sortie.waypoints[-1]
            charge = charges.get(id(sortie))
            pack = None if charge is None else sortie.pack
            own: dict[str, Any] = {"vehicle": sortie.drone, "sortie": number, "pack": pack}
            if first.action == "launch":
                if swap := self._swap(sortie, flown.get(sortie.drone)):
                    level = 1.0 if charge is None else charge
                    yield replace(swap, battery=level, battery_before=charge, **own)
                yield self._event(
                    first.arrive,
                    first.depart,
                    "launch",
                    first.position,
                    battery=first.battery,
                    battery_before=charge,
                    targets=sortie.targets,
                    **own,
                )
            yield self._event(
                last.arrive, last.depart, "recover", last.position, battery=last.battery, **own
            )
            flown[sortie.drone] = sortie

    def set_ups(self, events: list[Event]) -> Iterator[Event]:
        ship = self._mission.mothership
        handlings = (own for own in events if own.kind in ("launch", "recover"))
        latest = {own.stay: own.begin for own in sorted(handlings, key=lambda own: own.begin)}
        for stay, begin in latest.items():
            if stay:
                is_first = stay is self._track.stays[0]
                end = ship.first_set_up if is_first else stay.arrive + ship.stop_time
                # A landing that comes sooner is one at the base, which needs no crew.
                if stay.arrive < end <= begin + _SHORTEST_WAIT:
                    here = [own for own in events if own.stay is stay]
                    for first, last in _round_breaks(stay.arrive, min(end, begin), here):
                        yield self._event(first, last, "set_up", stay.position)

    def waits(self, events: list[Event]) -> Iterator[Event]:
        if any(drone.link_range for drone in self._mission.drones):
            busy = {event.stay for event in events if event.kind not in _ANYWHERE}
            for stay in self._track.stays[1:-1]:
                if stay not in busy and stay.depart - stay.arrive >= _SHORTEST_WAIT:
                    yield self._event(stay.arrive, stay.depart, "wait", stay.position)

    def charges(self) -> Iterator[Event]:
        has_several = sum(bool(pool.chargers) for pool in self._mission.pools) > 1
        for uses in self._log.values():
            dock = self._mission.mothership.start
            for use in uses:
                if use.sortie:
                    dock = use.sortie.waypoints[-1].position
                    continue
                yield self._event(
                    use.begin,
                    use.end,
                    "charge",
                    self._track.position_at(use.begin) or dock,
                    battery=use.after,
                    battery_before=use.before,
                    pack=use.pack,
                    charger=f"{use.pool} " * has_several + f"charger {use.charger}",
                )

    def _swap(self, sortie: Sortie, before: Sortie | None) -> Event | None:
        """Returns the change of battery before a sortie, at the first moment that it can be made."""
        drone = self._drones[sortie.drone]
        begin = before.end if before else 0.0
        position = (
            before.waypoints[-1] if before else (*self._plan.mothership, *sortie.waypoints)[0]
        ).position
        if drone.spare_batteries is None:
            is_due = before or (drone.battery < 1 and sortie.start >= drone.swap_time)
            return self._event(begin, begin + drone.swap_time, "swap", position) if is_due else None
        uses = self._log[sortie.pack or ""]
        place = next(place for place, use in enumerate(uses) if use.sortie is sortie)
        last = uses[place - 1] if place else None
        if before:
            is_still_in = last is not None and last.sortie is before
        else:
            (pool,) = (own for own in self._mission.pools if drone.id in own.drones)
            aboard = pool.packs[pool.drones.index(drone.id)]
            is_another = sortie.pack in {pack.id for pack in pool.packs} - {aboard.id}
            is_still_in = not last and (not is_another or sortie.start < drone.swap_time)
        if is_still_in:
            return None
        if last and last.end > begin:
            begin = min(last.end, sortie.start)
            position = self._track.position_at(begin) or position
        return self._event(begin, min(begin + drone.swap_time, sortie.start), "swap", position)

    def _event(
        self, begin: float, end: float, kind: Kind, position: Position, **more: Any
    ) -> Event:
        facts: dict[str, Any] = {"vehicle": self._mission.mothership.id, "sortie": 0, **more}
        # A drone may land at the base just as the mothership gets there, and that is one stop.
        stay = self._track.stay_at(begin, position) or self._track.stay_at(
            end - SAME_TIME, position
        )
        place = self._places.at(position)
        return Event(begin, end, kind, position=position, place=place, stay=stay, **facts)


class _PlaceNames:
    def __init__(self, mission: Mission, frame: Projection) -> None:
        ship = mission.mothership
        named = [("start", ship.start), *[("end", mission.end)] * (mission.end != ship.start)]
        named += [(own.id, own.position) for own in mission.locations]
        if mission.rendezvous == "targets" or ship.serves_targets:
            named += [(own.id, own.position) for own in mission.targets if own.position]
        self._frame = frame
        self._names = [name for name, _ in named]
        self._tree = KDTree(self._frame.to_plane([position for _, position in named]))
        self._reach = SAME_PLACE + ship.snap_distance * (
            mission.movement not in ("free", "stations")
        )

    def at(self, position: Position) -> str:
        metres, index = self._tree.query(self._frame.to_plane([position])[0])
        return self._names[index] if metres <= self._reach else ""
