"""One exception for each cause of failure."""

from collections.abc import Mapping
from itertools import islice

from drone_mothership_planner.model.wording import showable


class MothershipError(Exception):
    """Base of every error that the package raises on purpose. Its text is fit to show a user."""

    def __str__(self) -> str:
        return showable(super().__str__())


class InvalidInputError(MothershipError):
    """A mission, a plan or a file that they name cannot be used."""


class LimitExceededError(InvalidInputError):
    """The input is larger than a limit in `model.limits`."""


class UnknownPlannerError(MothershipError):
    """No planner has the name that was asked for."""


class InvalidOptionError(MothershipError):
    """A planner's option or a search limit has a bad name or value."""


class UnsupportedMissionError(MothershipError):
    """The planner cannot honour a setting of the mission."""


class NoPlanError(MothershipError):
    """The mission is well formed, but no plan came of it."""


class InfeasibleError(NoPlanError):
    """It is proven that the mission has no valid plan."""


class UnreachableTargetsError(InfeasibleError):
    """Required targets are out of reach. `reasons` has one for each target's id.

    `is_proven` is false if a target is beyond the link from every stop, since it might still be in
    range as the mothership drives past.
    """

    def __init__(self, reasons: Mapping[str, str], is_proven: bool = True) -> None:
        super().__init__(dict(reasons))
        self.reasons, self.is_proven = dict(reasons), is_proven

    def __str__(self) -> str:
        lines = [f"  {target}: {why}" for target, why in islice(self.reasons.items(), 10)]
        if len(self.reasons) > len(lines):
            lines.append(f"  and {len(self.reasons) - len(lines)} more")
        count = len(self.reasons)
        subject = "1 required target is" if count == 1 else f"{count} required targets are"
        verdict = "no plan exists (proven)" if self.is_proven else "no plan was found"
        return "\n".join([f"{verdict}: {subject} out of reach", *lines])


class PlanNotFoundError(NoPlanError):
    """The search found no valid plan; one may still exist."""

    # The ids of those that the best attempt failed on, where that is known.
    targets: tuple[str, ...] = ()


class CancelledError(NoPlanError):
    """The search was cancelled before it had a valid plan."""


class InvalidPlanError(MothershipError):
    """A planner's result failed the check, so it was withheld."""


class NoMissionError(MothershipError):
    """The planner node was asked to plan what it knows, and knows no fleet."""


class StateUnknownError(MothershipError):
    """A vehicle is under way, and its state is missing or stale."""


class BusyError(MothershipError):
    """The planner node's queue is full."""


class NotActiveError(MothershipError):
    """The planner node was deactivated before it could answer."""


class WorkerFailedError(MothershipError):
    """The planning process died."""
