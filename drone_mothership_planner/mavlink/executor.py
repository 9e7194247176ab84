"""Carries plans out: which sortie each drone holds, and which plan is in force.

Its caller feeds it orders, targets and the mothership's position, and calls `poll` often and
`decide` a few times a second. `reports` says the rest.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from drone_mothership_planner.formats.exports.judging import RefusedError
from drone_mothership_planner.mavlink.aircraft import Aircraft
from drone_mothership_planner.mavlink.briefing import Briefing
from drone_mothership_planner.mavlink.launches import Launches
from drone_mothership_planner.mavlink.link import Link
from drone_mothership_planner.mavlink.loads import Load
from drone_mothership_planner.mavlink.record import RecordFile, Taken
from drone_mothership_planner.mavlink.settings import Settings
from drone_mothership_planner.mavlink.steering import Steering
from drone_mothership_planner.mavlink.stops import Deck, stops_of
from drone_mothership_planner.mavlink.switching import Switch, reason_of, switch_for
from drone_mothership_planner.model.errors import (
    InvalidInputError,
    InvalidPlanError,
    MothershipError,
)
from drone_mothership_planner.model.fleet import Order
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Target
from drone_mothership_planner.model.validation import validated
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.model.wording import some_of, unknown_name
from drone_mothership_planner.world.frames import MapFrame

_SAVE_SECONDS = 10.0


class Clocks(NamedTuple):
    """`steady` times the links. `mission` is the clock of the orders, which may pause."""

    steady: Callable[[], float]
    mission: Callable[[], float]


class Executor:
    """`current` is the plan in force. A later one is `offered` until its start has come and every
    drone that is out flies it; drones on the deck get its sorties at once. A still later one is
    `waiting` while a confirmed change is on its way.

    After a restart it `is_dormant`: it follows and reports, but acts only once it hears a plan, as
    the record may be of a mission that was given up.
    """

    def __init__(
        self,
        mission: Mission,
        links: Mapping[str, Link],
        settings: Settings,
        clocks: Clocks,
        state_file: Path | None = None,
    ) -> None:
        self.mission, self.settings, self.clocks = mission, settings, clocks
        self.frame = MapFrame(mission)
        if not self.frame.origin:
            raise InvalidInputError(
                "the mission is in local metres, and MAVLink needs latitude and longitude: "
                "give it an `origin: {lat: ..., lon: ...}` for the point (0, 0)"
            )
        self.record_file = RecordFile(state_file, mission)
        self.record = record = self.record_file.read()
        self.deck = Deck(self.frame, settings.state_timeout, settings.stop_radius)
        self.ship_link = links.get(mission.mothership.id)
        self.drones = {
            own.id: Aircraft(own, links[own.id], record, self.frame, settings, self.save)
            for own in mission.aircraft
            if own.id in links
        }
        self.current, self.offered = self._briefing(record.current), self._briefing(record.offered)
        self.is_dormant = bool(record.plan_ids)
        self.refused: tuple[Order, str] | None = None
        self.mothership = Steering(mission, record, self.deck, self.drones, self.current)
        self.next_loads: dict[str, Load] = {}
        self.confirmed: set[str] = set()
        self.switch_faults: dict[str, str] = {}
        self._launches = Launches(mission, record, self.deck, self.drones)
        self.waiting: Order | None = None
        self._has_heard_targets = False
        self._saved: tuple[object, float] = record.outline(), -math.inf

    @property
    def latest(self) -> Briefing | None:
        return self.offered or self.current

    @property
    def time(self) -> float:
        """The mission's clock, in seconds of the plan."""
        return self.clocks.mission() * self.settings.time_scale

    def time_in(self, plan: Briefing) -> float:
        return self.time - plan.order.start * self.settings.time_scale

    def is_lost(self, drone: str) -> bool:
        return drone in self.record.drones and self.record.drones[drone].is_lost

    def open_sorties(self, drone: str) -> list[int]:
        """Returns the drone's sorties in the latest plan that it has yet to begin."""
        plan = self.latest
        numbers = plan.numbers_of(drone) if plan and not self.is_lost(drone) else []
        return [n for n in numbers if plan and plan.key(n) not in self.record.closed]

    def offer_for(self, drone: Aircraft) -> int | None:
        """Returns the sortie that a drone in the air could change to."""
        plan, numbers = self.latest, self.open_sorties(drone.id)
        is_offered = plan and numbers and drone.is_flying and not plan.is_launched(numbers[0])
        return numbers[0] if is_offered else None

    def drones_out(self) -> list[Aircraft]:
        """Returns those that the mothership has yet to get back."""
        stranded = self.latest.plan.stranded if self.latest else ()
        drones = (own for own in self.drones.values() if own.record.outing)
        return [own for own in drones if not own.record.is_lost and own.id not in stranded]

    # What it is told

    def take(self, order: Order) -> None:
        """Takes a plan, or raises and changes nothing. One that it has had before changes nothing.

        While a confirmed change is on its way to a drone, a newer plan waits for that to end.
        """
        record = self.record
        if order.id in record.plan_ids:
            self.is_dormant = False
            return
        if self.confirmed or any(own.loader.is_switching for own in self.drones.values()):
            self.waiting = order
            return
        if self.refused and self.refused[0].id == order.id:
            raise InvalidPlanError(self.refused[1])
        is_unrelated = self.is_dormant and order.replaces not in record.plan_ids
        if is_unrelated and not self._has_heard_targets:
            record.targets, record.structures = self.mission.targets, ()
        known = {target.id for target in record.targets}
        standing = (target for target in record.structures if target.id not in known)
        taken = Taken(order, (*record.targets, *standing))
        try:
            briefing = self._briefing(taken)
            stops_of(order, self.frame, (), None)
        except MothershipError as error:
            self.refused = order, str(error)
            raise
        if is_unrelated:
            self._forget_mission(order)
        if not order.replaces:
            record.served_before = len(record.served)
        record.plan_ids.append(order.id)
        record.troubles = []
        record.offered, self.offered, self.refused, self.is_dormant = taken, briefing, None, False
        self.switch_faults, self.waiting = {}, None
        self.decide()

    def set_targets(self, targets: Sequence[Target]) -> None:
        """Takes a whole new set, or raises. A plan that was refused for want of them is tried again."""
        record = self.record
        checked = validated(Mission, {**dict(self.mission), "targets": targets}).targets
        standing = {t.id: t for t in (*record.structures, *record.targets) if t.structure_height}
        record.targets, record.structures = checked, tuple(standing.values())
        self._has_heard_targets = True
        if self.refused:
            self.waiting, self.refused = self.waiting or self.refused[0], None

    def note_mothership(self, position: Position, age: float = 0.0) -> None:
        time = self.time - age * self.settings.time_scale
        self.deck.note(position, time, self.clocks.steady() - age)

    def confirm(self, plan_id: str = "") -> str:
        """Lets the offered plan go to the drones in the air. Raises unless all of them can take it."""
        plan = self.latest
        drones = [own for own in self.drones.values() if self.offer_for(own) is not None]
        if self.is_dormant or not (plan and drones):
            raise InvalidInputError("no plan is offered to a drone in the air")
        if plan_id not in ("", plan.order.id):
            raise InvalidInputError(f"plan {plan.order.id} is on offer, and not {plan_id!r}")
        for drone in (own for own in drones if not own.loader.is_switching):
            try:
                self._switch_for(drone)
            except MothershipError as error:
                raise InvalidInputError(f"nothing is uploaded: {reason_of(error)}") from None
        self.confirmed, self.switch_faults = {own.id for own in drones}, {}
        return f"plan {plan.order.id} goes to {some_of([own.id for own in drones])}"

    def declare_lost(self, drone: str, is_lost: bool = True) -> str:
        """Gives a drone up, or takes that back. Nothing else ever does either."""
        known = [own.id for own in self.mission.aircraft]
        if drone not in known:
            raise InvalidInputError(unknown_name("drone", drone, known))
        if is_lost and not self.is_lost(drone):
            for plan in filter(None, (self.current, self.offered)):
                self.record.closed |= {plan.key(number) for number in plan.numbers_of(drone)}
            self.record.troubles.append(f"{drone} was declared lost")
            if drone in self.drones:
                self.drones[drone].loader.interrupt()
        self.record.drone(drone).is_lost = is_lost
        self.save()
        return f"{drone} is {'lost' if is_lost else 'no longer lost'}; replan to allow for that"

    # What it does

    def poll(self) -> None:
        """Reads the links, and moves their transfers on."""
        self.deck.now, time = self.clocks.steady(), self.time
        for drone in self.drones.values():
            drone.poll(self.deck.now, time)
        if link := self.ship_link:
            kinds = [message.get_type() for message in link.receive(self.deck.now)]
            fix = link.telemetry.fix
            if fix and "GLOBAL_POSITION_INT" in kinds and not link.other_systems:
                self.note_mothership(fix.place, link.telemetry.age("fix"))

    def decide(self) -> None:
        self.poll()
        for drone in self.drones.values():
            self.mothership.collect(drone, bool(self.open_sorties(drone.id)))
        if not self.is_dormant:
            self._take_over()
            self.next_loads = {}
            for drone in self.drones.values():
                self._attend(drone)
            plan_time = self.time_in(self.current) if self.current else 0.0
            self.mothership.go_on(plan_time)
            if self.offered:
                self.mothership.meet(self.drones_out(), plan_time, self.time)
        if order := self.waiting:
            self.waiting = None
            with suppress(MothershipError):
                self.take(order)
        is_flying = any(drone.is_flying for drone in self.drones.values())
        outline, saved_at = self._saved
        is_due = (is_flying or self.record_file.fault) and self.deck.now > saved_at + _SAVE_SECONDS
        if is_due or self.record.outline() != outline:
            self.save()

    def save(self) -> None:
        self.record_file.write(self.record)
        self._saved = self.record.outline(), self.deck.now

    def close(self) -> None:
        for drone in self.drones.values():
            drone.loader.interrupt()
        if self.record.plan_ids:
            self.save()

    def _briefing(self, taken: Taken | None) -> Briefing | None:
        return Briefing(self.mission, taken.targets, taken.order, self.settings) if taken else None

    def _forget_mission(self, order: Order) -> None:
        """Drops a record that the planner's plan has nothing to do with, but not who is in the air."""
        record = self.record
        record.current = self.current = None
        record.served, record.served_before = [], 0
        self.mothership.begin(None, ())
        for name, own in record.drones.items():
            own.is_lost &= name not in {drone.id for drone in order.fleet.drones}
            if own.outing and own.outing.has_landed:
                own.outing = None

    def _take_over(self) -> None:
        record, plan = self.record, self.offered
        if not plan or (self.current and self.time_in(plan) < 0):
            return
        for drone in self.drones_out():
            key = drone.record.outing.key if drone.record.outing else None
            if not key or key.plan_id != plan.order.id:
                return
        if record.served_before is not None:
            record.start_afresh(plan.order.id)
        record.current, record.offered, record.served_before = record.offered, None, None
        self.current, self.offered = plan, None
        ways = (plan.plan.mothership, *(sortie.waypoints for sortie in plan.plan.sorties))
        record.promised |= {p.target or "" for way in ways for p in way if p.action == "serve"}
        record.troubles += [f"{drone} is stranded" for drone in plan.plan.stranded]
        lost = (n for n, own in enumerate(plan.plan.sorties) if self.is_lost(own.drone))
        record.closed.update(map(plan.key, lost))
        self._plan_late_launches(plan)

    def _plan_late_launches(self, plan: Briefing) -> None:
        """Schedules a launch for each drone that the plan has in the air, and that is on the deck."""
        late = []
        for number, sortie in enumerate(plan.plan.sorties):
            if not plan.is_launched(number) and number in self.open_sorties(sortie.drone):
                if self._launches.is_needed(plan, number):
                    late.append(number)
                else:
                    self.record.closed.add(plan.key(number))
        self.mothership.begin(plan, late)

    def _attend(self, drone: Aircraft) -> None:
        if drone.obstacle or drone.record.is_lost:
            self.confirmed.discard(drone.id)
            if drone.loader.is_busy:
                drone.loader.interrupt(f"it {drone.obstacle}" * bool(drone.obstacle))
        elif drone.is_parked:
            self.confirmed.discard(drone.id)
            if load := self._next_load(drone):
                self.next_loads[drone.id] = load
                drone.loader.keep_loaded(load)
            elif drone.loader.is_busy:
                drone.loader.interrupt()
        elif drone.telemetry.is_armed:
            drone.loader.keep_identified(partial(self._candidates, drone))
            if not drone.is_flying and (load := self._next_load(drone)):
                self.next_loads[drone.id] = load
            self._switch_if_due(drone)

    def _next_load(self, drone: Aircraft) -> Load | None:
        plan, numbers = self.latest, self.open_sorties(drone.id)
        return (
            self._launches.next_load(drone, plan, numbers, plan is self.current) if plan else None
        )

    def _candidates(self, drone: Aircraft) -> Iterator[Load]:
        """Yields the sorties that a drone may be flying, though the record does not say so."""
        for plan in filter(None, (self.offered, self.current)):
            for number in filter(plan.is_launched, plan.numbers_of(drone.id)):
                try:
                    load = plan.load(number, drone.telemetry.autopilot)
                except RefusedError:
                    continue
                yield load

    def _switch_for(self, drone: Aircraft) -> Switch:
        plan, number = self.latest, self.offer_for(drone)
        assert plan
        assert number is not None
        return switch_for(drone, plan, number, self.record.served, self.settings)

    def _switch_if_due(self, drone: Aircraft) -> None:
        plan = self.latest
        if drone.id not in self.confirmed or not plan or self.time_in(plan) < 0:
            return
        if not drone.loader.is_busy:
            self.confirmed.discard(drone.id)
            try:
                if self.offer_for(drone) is not None:
                    drone.loader.switch(*self._switch_for(drone))
            except MothershipError as error:
                self.switch_faults[drone.id] = reason_of(error)
