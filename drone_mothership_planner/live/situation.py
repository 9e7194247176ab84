"""What a planner knows: a mission, the vehicles' latest states, and the plan under way."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from drone_mothership_planner.live.forecast import forecast
from drone_mothership_planner.live.remainder import in_states, remainder, still_to_fly
from drone_mothership_planner.live.replanning import Handover
from drone_mothership_planner.live.sightings import Sightings
from drone_mothership_planner.live.underway import Basis, Underway
from drone_mothership_planner.model.errors import NoMissionError, StateUnknownError
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.validation import validated
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection

# A drone that does not say whether it flies, and is further than this from any deck, does.
_NEAR_DECK = 30.0


class Situation:
    """The mission and its progress, on the caller's clock, which may pause or jump back."""

    def __init__(self, mission: Mission | None) -> None:
        self._mission = mission
        self.sightings = Sightings()
        self.underway: Underway | None = None
        self.served: set[str] = set()
        self.time_scale = 1.0
        self._plan_ids: set[str] = set()
        self._now, self._hears_status = -math.inf, False

    @property
    def has_mission(self) -> bool:
        return self._mission is not None

    @property
    def mission(self) -> Mission:
        if not self._mission:
            raise NoMissionError("no fleet is known: set `mission_file`, or send a whole mission")
        return self._mission

    def replace(self, **sections: Any) -> None:
        """Takes a whole new set of targets, locations or roads, or changes nothing if it is bad."""
        self._mission = validated(Mission, {**dict(self.mission), **sections})

    def set_clock(self, now: float) -> None:
        """Sets the time. After a jump back no sighting is fresh, and the plan goes on where it was."""
        if now < self._now:
            self.sightings.expire()
            if self.underway:
                self.underway.set_time(now, self.underway.time_at(self._now))
        self._now = now

    def begin(self, basis: Basis, plan: Plan, plan_id: str, start: float, continues: bool) -> None:
        if self._mission and self._mission.is_geographic != basis.whole.is_geographic:
            self.sightings = Sightings()
        if not continues:
            self._mission, self.served, self._plan_ids = basis.whole, set(), set()
        self._plan_ids.add(plan_id)
        self.underway = Underway(basis, plan, plan_id, start, self.time_scale)

    def note_status(
        self, plan_id: str, served: Iterable[str], stamp: float, elapsed: float, time_scale: float
    ) -> None:
        self.time_scale = time_scale
        if self.underway and plan_id in self._plan_ids:
            self.served.update(served)
            self._hears_status = True
            if plan_id == self.underway.id:
                self.underway.set_time(stamp, elapsed or self.underway.time_at(stamp))
                self.underway.time_scale = time_scale

    def follow(self, timeout: float) -> dict[str, VehicleState]:
        """Brings the plan's progress up to date, and gives each vehicle's fresh facts."""
        mission, since = self.mission, self._now - timeout
        ids = mission.mothership.id, *(drone.id for drone in mission.aircraft)
        states = {name: self.sightings.fresh(name, since) for name in ids}
        for name in ids[1:]:
            states[name] = self._with_phase(states[name], states[ids[0]])
        for name, state in states.items() if self.underway else ():
            if (
                self.underway
                and not state.is_lost
                and (seen := self.sightings.located_at(name)) >= since
            ):
                self.underway.observe(state, self.underway.time_at(seen), self.served)
        return states

    def fresh_basis(self, timeout: float) -> Basis:
        """Returns the basis for a plan of all the targets, from where the vehicles are."""
        states, doubts = self._states_and_doubts(timeout, is_replan=False)
        if doubts:
            raise StateUnknownError("; ".join(doubts.values()))
        return Basis(self.mission, in_states(self.mission, states))

    def handover(self, timeout: float, lead: float, is_emergency: bool = False) -> Handover:
        """Returns the starting point of a plan that will be ready in `lead` seconds of the clock.

        In an emergency, a vehicle with no fresh state is taken to have kept to the plan.
        """
        underway = self.underway
        self.follow(timeout)
        if not underway or not (underway.has_begun or self.served):
            notices = ("no vehicle has reported on the last plan, so it counts as not begun",)
            return Handover(
                self.fresh_basis(timeout),
                underway.plan if underway else None,
                None,
                notices * bool(underway),
            )
        states, doubts = self._states_and_doubts(timeout, is_replan=True)
        if doubts and not is_emergency:
            raise StateUnknownError("; ".join(doubts.values()))
        states |= {name: self._last_heard(name) for name in doubts}
        ahead = forecast(underway, states, underway.time_at(self._now), lead * underway.time_scale)
        basis = remainder(
            self.mission, underway, ahead, self.served if self._hears_status else None
        )
        guesses = tuple(
            f"{name} has no fresh state, and is taken to be as planned" for name in doubts
        )
        return Handover(basis, still_to_fly(underway, ahead), ahead.time, guesses)

    def _states_and_doubts(
        self, timeout: float, is_replan: bool
    ) -> tuple[dict[str, VehicleState], dict[str, str]]:
        """Returns the states of the vehicles that are not lost, and why any cannot be trusted.

        One that may have moved must have been seen lately. For a fresh plan, one that has never
        been heard of is as the mission gives it.
        """
        states = {name: own for name, own in self.follow(timeout).items() if not own.is_lost}
        ship, doubts = self.mission.mothership.id, {}
        for name, state in states.items():
            if not (is_replan or self.sightings.knows(name)):
                continue
            if name == ship:
                if (
                    not state.position
                    and self.mission.movement != "stations"
                    and self._has_moved(name)
                ):
                    doubts[name] = f"{name} is under way, and has no fresh position"
            elif state.is_airborne is None and self._has_moved(name):
                doubts[name] = f"{name} may be in the air, and has no fresh state"
            elif state.is_airborne and (state.position is None or state.battery is None):
                doubts[name] = f"{name} is in the air, and its position or battery is unknown"
            elif state.battery is None and self._last_heard(name).battery not in (None, 1.0):
                # Counting it as empty makes the plan begin with a swap.
                states[name] = replace(state, battery=0.0)
        return states, doubts

    def _last_heard(self, vehicle: str) -> VehicleState:
        ship = self.mission.mothership.id
        last, deck = (self.sightings.fresh(name, -math.inf) for name in (vehicle, ship))
        return last if vehicle == ship else self._with_phase(last, deck)

    def _has_moved(self, vehicle: str) -> bool:
        underway = self.underway
        if vehicle != self.mission.mothership.id and self._last_heard(vehicle).is_airborne:
            return True
        if not underway or not (underway.has_begun or self.served):
            return False
        now = underway.time_at(self._now)
        if own := underway.drones.get(vehicle):
            return any(s.start <= now and s.end > own.progress for s in own.sorties)
        is_ship = vehicle == underway.basis.mission.mothership.id
        return is_ship and bool(
            underway.ship and underway.ship.progress < underway.plan.summary.makespan
        )

    def _with_phase(self, state: VehicleState, ship: VehicleState) -> VehicleState:
        """Infers whether a drone is airborne, where only its position is reported."""
        mission = self.mission
        if state.is_airborne is not None or not state.position:
            return state
        decks = [ship.position] if ship.position else []
        if mission.movement == "stations":
            decks = [
                mission.mothership.start,
                mission.end,
                *(dock.position for dock in mission.locations),
            ]
        elif not decks and not self._has_moved(ship.id):
            decks = [mission.mothership.at or mission.mothership.start]
        if not decks:
            return state
        here, *others = Projection.about(state.position).to_plane([state.position, *decks])
        if lengths(others - here).min() > _NEAR_DECK:
            return replace(state, is_airborne=True)
        own = self.underway and self.underway.drones.get(state.id)
        if not (self.underway and own):
            return replace(state, is_airborne=False)
        # Near the deck it is taken to do what the plan has it do, at its own pace.
        progress = self.underway.time_at(self._now) - own.lateness
        return replace(
            state, is_airborne=bool(own.sortie_at(progress) and own.sortie_at(own.progress))
        )
