"""Finds planners by name. Each is imported only when it is asked for."""

import functools
from importlib.metadata import EntryPoint, entry_points
from typing import Any, cast

from drone_mothership_planner import log
from drone_mothership_planner.model.errors import UnknownPlannerError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.planners.contract import Planner

ENTRY_POINT_GROUP = "drone_mothership_planner.planners"

_BUILT_IN = {
    "auto": "auto:Auto",
    "vlsn": "vlsn.planner:Vlsn",
    "asa": "asa.planner:Asa",
    "asaln": "asaln.planner:Asaln",
    "eosrp": "eosrp.planner:Eosrp",
    "matheuristic": "matheuristic.planner:Matheuristic",
    "fleet": "fleet.planner:FleetPlanner",
    "exact": "exact.planner:Exact",
}


def _built_in(name: str) -> EntryPoint:
    return EntryPoint(name, f"{__package__}.{_BUILT_IN[name]}", ENTRY_POINT_GROUP)


@functools.cache
def _entries() -> dict[str, EntryPoint]:
    entries = {name: _built_in(name) for name in _BUILT_IN}
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        if entries.setdefault(entry.name, entry) != entry:
            log.warning("the planner %s is left out: the name %r is taken", entry.value, entry.name)
    return entries


def planner_names() -> list[str]:
    return list(_entries())


def get_planner(name: str) -> Planner[Any]:
    # Looking for other packages' planners reads the metadata of everything that is installed.
    if name in _BUILT_IN:
        return cast(Planner[Any], _built_in(name).load()())
    if name not in _entries():
        raise UnknownPlannerError(
            f"unknown planner {name!r}; the planners are {', '.join(_entries())}"
        )
    try:
        planner: Planner[Any] = _entries()[name].load()()
    except Exception as error:
        raise UnknownPlannerError(f"the planner {name!r} cannot be loaded: {error}") from error
    return planner


def all_planners() -> list[Planner[Any]]:
    """Loads every planner. A broken one from another package is named and passed over."""
    planners = []
    for name in planner_names():
        try:
            planners.append(get_planner(name))
        except UnknownPlannerError as error:
            log.warning("%s", error)
    return planners


def planners_accepting(mission: Mission) -> list[str]:
    return [planner.name for planner in all_planners() if not planner.refusals(mission)]
