"""`fleet` and `auto` on a sample of each set that has a planner of its own."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from benchmarks.cases import BenchmarkSet, Case, Entrant, evenly

_SAMPLE, _SECONDS = 4, 2
_OWN_PLANNERS = {
    **dict.fromkeys(("replenishment-small", "replenishment-large", "towers"), "vlsn"),
    **dict.fromkeys(("oplib", "helicopter"), "asa"),
    "surveillance-medium": "asaln",
    "swarm": "eosrp",
    **dict.fromkeys(("amdrpg", "nmdrpg", "cvtsp"), "matheuristic"),
}


def _sample(group: BenchmarkSet) -> list[Case]:
    return [replace(case, references={}) for case in evenly(group.cases(), _SAMPLE)]


def sets_beside(sets: Mapping[str, BenchmarkSet]) -> dict[str, BenchmarkSet]:
    return {
        f"general-{name}": BenchmarkSet(
            f"fleet and auto against {own}",
            partial(_sample, sets[name]),
            _SECONDS,
            (
                Entrant(own, own, is_reference=True),
                Entrant("fleet", "fleet"),
                Entrant("auto", "auto"),
            ),
        )
        for name, own in _OWN_PLANNERS.items()
    }
