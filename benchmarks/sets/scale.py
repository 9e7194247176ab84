"""Each planner on a generated mission of its own kind, at any size."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.cases import BenchmarkSet, Case, Entrant, xy
from drone_mothership_planner import Mission

_METRES_APART = 400
_DRONE = {
    "id": "drone",
    "speed": 15,
    "endurance": 1800,
    "launch_time": 30,
    "recovery_time": 45,
    "swap_time": 120,
}


def _side(count: int) -> float:
    return _METRES_APART * math.sqrt(count)


def _mission(count: int, ship: dict[str, Any], drone: dict[str, Any], **settings: Any) -> Mission:
    """Targets at the same density whatever their number, in a square with the start at a corner."""
    rng = np.random.default_rng(count)
    points = rng.uniform(0, _side(count), (count, 2))
    rewards = rng.integers(1, 10, count)
    targets = [
        {"id": f"t{n}", "position": xy(point), "service_time": 30, "reward": int(rewards[n])}
        for n, point in enumerate(points)
    ]
    mothership = {"id": "ship", "start": xy((0, 0)), "speed": 10, **ship}
    data = {"mothership": mothership, "drones": [{**_DRONE, **drone}], "targets": targets}
    return Mission.model_validate(data | settings)


def _at_locations(count: int, drones: int) -> Mission:
    marks = np.arange(0, _side(count) + 1, 2000)
    locations = [{"id": f"{x:g},{y:g}", "position": xy((x, y))} for x in marks for y in marks]
    return _mission(count, {"pads": 1}, {"count": drones}, locations=locations)


def _at_targets(count: int, **settings: Any) -> Mission:
    ship = {"serves_targets": True, "rendezvous": "targets", "cost_per_metre": 1e-3}
    return _mission(count, ship, {"count": 3, "cost_per_metre": 1e-4}, **settings)


def _swarm(count: int) -> Mission:
    course = {"movement": "course", "speed": 2, "path": [xy((0, 0)), xy([_side(count)] * 2)]}
    return _mission(count, course, {"count": 4, "max_sorties": 1}, objective="reward")


MISSIONS: dict[str, tuple[str, Callable[[int], Mission]]] = {
    "vlsn": ("vlsn", partial(_at_locations, drones=1)),
    "asa": ("asa", lambda count: _at_targets(count, objective="reward", max_duration=8 * count)),
    "asaln": ("asaln", partial(_at_targets, objective="cost")),
    "eosrp": ("eosrp", _swarm),
    "matheuristic": ("matheuristic", lambda count: _mission(count, {}, {})),
    "matheuristic, one a sortie": (
        "matheuristic",
        lambda count: _mission(count, {}, {"max_targets": 1}),
    ),
    "fleet": ("fleet", partial(_at_locations, drones=3)),
    "fleet, anywhere": ("fleet", lambda count: _mission(count, {"pads": 1}, {"count": 3})),
}


def _of_its_kind(label: str, usual: Mission) -> Mission:
    return MISSIONS[label][1](len(usual.targets))


def _cases(count: int) -> list[Case]:
    return [Case(f"{count} targets", _mission(count, {}, {}))]


def _three_seeds() -> list[Case]:
    mission = _at_locations(2000, drones=3)
    return [Case(f"seed {seed}", mission, seed=seed) for seed in range(3)]


_ENTRANTS = [
    Entrant(label, planner, variant=partial(_of_its_kind, label))
    for label, (planner, _) in MISSIONS.items()
]

SETS = {
    f"scale-{count}": BenchmarkSet(
        f"each planner on {count:,} targets, generated here",
        partial(_cases, count),
        seconds,
        _ENTRANTS,
        has_one_objective=False,
    )
    for count, seconds in ((200, 3), (2000, 3), (5000, 29))
}
SETS["scale-10000"] = BenchmarkSet(
    "`fleet` on 10,000 targets, generated here",
    partial(_cases, 10_000),
    10,
    [entrant for entrant in _ENTRANTS if entrant.planner == "fleet"],
    has_one_objective=False,
)
SETS["threads"] = BenchmarkSet(
    "`fleet` on 2,000 targets, with one thread and with two",
    _three_seeds,
    10,
    (
        Entrant("one thread", "fleet", time_limit=14, threads=1, is_reference=True),
        Entrant("two threads", "fleet", threads=2),
    ),
)
