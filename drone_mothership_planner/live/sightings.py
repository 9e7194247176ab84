"""The latest facts about each vehicle, each with its own age."""

import math
from dataclasses import replace
from typing import Any

from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.values import XY, LatLon, Position
from drone_mothership_planner.world.frames import MapFrame


class Sightings:
    def __init__(self) -> None:
        self._facts: dict[str, dict[str, tuple[float, Any]]] = {}
        self.lost: set[str] = set()

    def add(self, state: VehicleState, time: float) -> None:
        """Records a state. An unknown value leaves the known one to age; an older one is ignored."""
        facts = self._facts.setdefault(state.id, {})
        news = {
            "position": state.position,
            "battery": state.battery,
            "is_airborne": state.is_airborne,
            "altitude": state.altitude,
            "height": state.height,
        }
        if state.is_airborne is not None:
            news["ready_in"] = state.ready_in
        for name, value in news.items():
            if value is not None and (name not in facts or time >= facts[name][0]):
                facts[name] = time, value
        if state.is_lost:
            self.lost.add(state.id)
        elif state.is_airborne is not None and time >= facts["is_airborne"][0]:
            self.lost.discard(state.id)

    def fresh(self, vehicle: str, since: float) -> VehicleState:
        """Returns what has been heard of a vehicle since a time."""
        facts = self._facts.get(vehicle, {})
        state = VehicleState(vehicle, is_lost=vehicle in self.lost)
        return replace(
            state, **{name: value for name, (time, value) in facts.items() if time >= since}
        )

    def forget_position(self, vehicle: str) -> None:
        self._facts.get(vehicle, {}).pop("position", None)

    def knows(self, vehicle: str) -> bool:
        return bool(self._facts.get(vehicle))

    def located_at(self, vehicle: str) -> float:
        """Returns when a vehicle's position, or that it is aboard, was last heard."""
        facts, never = self._facts.get(vehicle, {}), (-math.inf, None)
        told_at, is_airborne = facts.get("is_airborne", never)
        return max(facts.get("position", never)[0], -math.inf if is_airborne else told_at)

    def carried(self, source: Mission | None, goal: Mission) -> "Sightings":
        """Returns a copy for another mission, without the positions that it cannot place."""
        copy = Sightings()
        copy.lost = set(self.lost)
        copy._facts = {vehicle: dict(facts) for vehicle, facts in self._facts.items()}
        for facts in copy._facts.values():
            if "position" in facts:
                time, position = facts.pop("position")
                if position := _carried(position, source, goal):
                    facts["position"] = time, position
        return copy

    def expire(self) -> None:
        """Keeps the facts, but as too old to use."""
        for facts in self._facts.values():
            facts.update({name: (-math.inf, value) for name, (_, value) in facts.items()})


def _carried(position: Position, source: Mission | None, goal: Mission) -> Position | None:
    frame = MapFrame(goal)
    if isinstance(position, XY) and source and not source.is_geographic:
        if source.origin and frame.origin and (goal.is_geographic or source.origin != goal.origin):
            position = MapFrame(source).to_degrees([position])[0]
        elif goal.is_geographic:
            return None
    return None if isinstance(position, LatLon) and not frame.origin else frame.adopt(position)
