"""Finds likely mistakes in a message typed by hand, where a field that is left out arrives as 0."""

from collections.abc import Iterator
from typing import Any

from drone_mothership_planner import msg
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.ros.conversions import is_unset

OPTIONAL_HINT = "`required: false` arrives as 0, BY_OBJECTIVE; write `required: 2` for optional"
_ORIGIN_HINT = "if that is meant, write `position: {kind: 1}`"


def slips_in(message: Any, objective: str, is_geographic: bool) -> list[str]:
    """Returns the doubts about a `Mission`, `TargetArray` or `LocationArray`, or refuses it.

    In x/y a program may well mean (0, 0), and `Position` has always let it leave out `kind`.
    """
    targets, locations = (getattr(message, name, ()) for name in ("targets", "locations"))
    points = [*(own for own in targets if not own.lines), *locations]
    slips = [*_about_required(targets, objective), *_about_places(message, targets, locations)]
    if nowhere := [own.id for own in points if is_unset(own.position)]:
        missing = f"no position is given for {some_of(nowhere)}"
        if is_geographic:
            raise InvalidInputError(missing)
        slips.append(f"{missing}, so (0, 0) is used; {_ORIGIN_HINT}")
    return slips


def slips_in_mission(message: Any) -> list[str]:
    start = message.mothership.start
    is_geographic = bool(start.kind == start.WGS84 or start.lat or start.lon)
    return slips_in(message, message.objective, is_geographic)


def may_mean_optional(message: Any, ids: Any) -> bool:
    """Whether any of these targets of a `Mission` may have been typed with `required: false`."""
    return any(own.id in ids and own.required == own.BY_OBJECTIVE for own in message.targets)


def _about_required(targets: Any, objective: str) -> Iterator[str]:
    # With no target marked REQUIRED, `false` cannot be told from a field that was left out.
    if objective != "reward" and any(own.required == msg.Target.REQUIRED for own in targets):
        if unmarked := [own.id for own in targets if own.required == msg.Target.BY_OBJECTIVE]:
            yield f"also required, though not marked so: {some_of(unmarked)}; {OPTIONAL_HINT}"


def _about_places(message: Any, targets: Any, locations: Any) -> Iterator[str]:
    points = [(own.id, own.position) for own in (*targets, *locations)]
    if isinstance(message, msg.Mission):
        points.append((message.mothership.id, message.mothership.start))
        if not targets:
            yield "the mission has no targets"
    if halves := [name for name, at in points if not at.kind and bool(at.lat) != bool(at.lon)]:
        yield f"`lat` or `lon` is 0, as if it was left out: {some_of(halves)}"
