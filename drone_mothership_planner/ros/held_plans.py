"""Plans that were made and not published, which may be published while they still fit."""

from typing import NamedTuple

from drone_mothership_planner.live.fresh_start import changes
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.model.errors import (
    InvalidInputError,
    InvalidOptionError,
    StateUnknownError,
)
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.ros.parameters import Settings
from drone_mothership_planner.ros.requests import Request

_MOST_HELD = 10


class Held(NamedTuple):
    request: Request
    basis: Basis
    plan: Plan


class HeldPlans:
    def __init__(self, situation: Situation, settings: Settings) -> None:
        self._situation, self._settings = situation, settings
        self._plans: dict[str, Held] = {}

    def add(self, plan_id: str, held: Held) -> None:
        self._plans = dict([*self._plans.items(), (plan_id, held)][-_MOST_HELD:])

    def release(self, plan_id: str) -> tuple[str, Held]:
        """Gives up a plan, or the latest, unless the mission or the vehicles have changed since."""
        plan_id = plan_id or next(reversed(self._plans), "")
        if not (held := self._plans.get(plan_id)):
            raise InvalidOptionError(
                f"{f'plan {plan_id!r} is not' if plan_id else 'no plan is'} held: the node keeps "
                f"the last {_MOST_HELD} that it has not published"
            )
        # Whatever the request said of the live state, a plan is flown from where the vehicles are.
        now = self._situation.fresh_basis(self._settings["state_timeout"], held.request.mission)
        then = held.basis
        if keys := [
            k for k in Mission.model_fields if getattr(now.whole, k) != getattr(then.whole, k)
        ]:
            raise InvalidInputError(
                f"since plan {plan_id} was made, these changed: {some_of(keys)}"
            )
        if found := list(changes(then.mission, now.mission, self._settings["battery_tolerance"])):
            raise StateUnknownError(f"plan {plan_id} no longer fits: {'; '.join(found)}")
        return plan_id, self._plans.pop(plan_id)
