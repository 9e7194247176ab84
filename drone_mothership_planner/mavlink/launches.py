"""Chooses what each drone on the deck is to fly next."""

import math
from collections.abc import Mapping

from drone_mothership_planner.mavlink.aircraft import Aircraft
from drone_mothership_planner.mavlink.briefing import Briefing
from drone_mothership_planner.mavlink.joining import Start
from drone_mothership_planner.mavlink.loads import Load, SortieKey
from drone_mothership_planner.mavlink.record import Record
from drone_mothership_planner.mavlink.stops import Deck
from drone_mothership_planner.mavlink.switching import reason_of
from drone_mothership_planner.model.errors import (
    MothershipError,
)
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.world.frames import MapFrame

_SAME_PAD = 5.0


class Launches:
    def __init__(
        self, mission: Mission, record: Record, deck: Deck, drones: Mapping[str, Aircraft]
    ) -> None:
        self._mission, self._record, self._deck, self._drones = mission, record, deck, drones
        self._frame = MapFrame(mission)
        self._late_loads: dict[SortieKey, Load] = {}

    def next_load(
        self, drone: Aircraft, plan: Briefing, numbers: list[int], is_in_force: bool
    ) -> Load | None:
        """Returns the first that can be flown of a drone's open sorties. One that is refused is given up."""
        autopilot, first = drone.telemetry.autopilot, None
        if numbers and not plan.is_launched(numbers[0]):
            late = numbers.pop(0)
            if self.is_needed(plan, late):
                return self._late_load(drone, plan, late, is_in_force)
        # One later sortie is judged each time too, so that a refusal is known early.
        unjudged = [number for number in numbers[1:] if not plan.is_judged(number, autopilot)]
        for number in (*unjudged[:1], *numbers[:1]):
            try:
                first = plan.load(number, autopilot)
            except MothershipError as error:
                first = None
                self._give_up(plan, number, error)
        return first

    def _late_load(
        self, drone: Aircraft, plan: Briefing, number: int, is_in_force: bool
    ) -> Load | None:
        """Returns a sortie that was planned from the air, with a launch put before it."""
        if self._mission.movement == "stations":
            place = drone.position
        elif is_in_force:
            place = self._record.late_place
        else:
            place = self._deck.position if self._deck.is_standing else None
        if not place:
            return None
        load, point = self._late_loads.get(plan.key(number)), self._frame.to_metres([place])[0]
        if not load or math.dist(load.marks[0].point, point) > _SAME_PAD:
            try:
                start = Start(place, plan.ground_at(place), None, 1.0)
                load = plan.first_join(
                    number, drone.telemetry.autopilot, start, self._record.served
                )[0]
            except MothershipError as error:
                self._give_up(plan, number, error)
                return None
            self._late_loads[load.key] = load
        return load

    def is_needed(self, plan: Briefing, number: int) -> bool:
        """Whether a sortie that was planned from the air calls for a launch, if its drone is not."""
        sortie, movement = plan.plan.sorties[number], self._mission.movement
        if movement == "stations" and (drone := self._drones.get(sortie.drone)):
            if not drone.is_near([sortie.waypoints[-1].position]):
                return True
        return movement != "course" and not set(sortie.targets) <= set(self._record.served)

    def _give_up(self, plan: Briefing, number: int, error: MothershipError) -> None:
        self._record.closed.add(plan.key(number))
        self._record.troubles.append(
            f"sortie {plan.name_of(number)} is given up: {reason_of(error)}"
        )
