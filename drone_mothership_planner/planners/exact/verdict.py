"""Decides what a model's result may claim."""

from collections.abc import Sequence

from drone_mothership_planner.model.errors import InfeasibleError
from drone_mothership_planner.planners.contract import Result
from drone_mothership_planner.schedule.routing import Routing


def verdict(
    routing: Routing | None, is_finished: bool, inexact: Sequence[str], bound: float | None = None
) -> Result | None:
    """Builds the result. `inexact` names the settings under which the model leaves out valid plans."""
    if routing is None:
        if is_finished and not inexact:
            raise InfeasibleError("no plan exists (proven): an exhaustive search found none")
        return None
    if inexact:
        notice = f"not proven optimal: the exact model does not hold every plan under {', '.join(inexact)}"
        return Result(routing, notices=(notice,))
    if not is_finished:
        return Result(
            routing, bound=bound, notices=("not proven optimal: the search needs more time",)
        )
    return Result(routing, is_optimal=True, bound=bound)
