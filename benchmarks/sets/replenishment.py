"""One drone with battery swaps (Lorenz et al.)."""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.baselines.pract import Pract
from benchmarks.baselines.repeated_rts import Rts3nn, SaRts3opt
from benchmarks.cases import (
    ROOT,
    BenchmarkSet,
    Case,
    Entrant,
    data_path,
    data_rows,
    real_mission,
    sortie_count,
    with_drones,
    xy,
)
from drone_mothership_planner import Mission, load_mission

_METRES_PER_UNIT, _SECONDS_PER_UNIT, _DRONE_SPEED = 20, 2, 10
# Table 3: the rover's relative speed, the battery, and a level each for locations and density.
_SETTINGS = {
    "Basis": (1 / 2, 1000, 1, 1),
    "SpLow": (1 / 3, 1000, 1, 1),
    "SpHigh": (1, 1000, 1, 1),
    "EnLow": (1 / 2, 750, 1, 1),
    "EnHigh": (1 / 2, 1250, 1, 1),
    "LocLow": (1 / 2, 1000, 0, 1),
    "LocHigh": (1 / 2, 1000, 2, 1),
    "DenLow": (1 / 2, 1000, 1, 2),
    "DenHigh": (1 / 2, 1000, 1, 0),
}
_GRIDS = {16: ((3, 2), (3, 3), (4, 4)), 100: ((6, 6), (7, 7), (10, 10))}
_SIDES = {16: (600, 1000, 1400), 100: (1500, 2500, 3500)}


def table3_mission(setting: str, size: int, seed: int) -> Mission:
    """The rover's Manhattan metric is a grid of roads through the locations."""
    relative_speed, battery, locations, density = _SETTINGS[setting]
    rng = np.random.default_rng([size, seed])
    side = _SIDES[size][density] * _METRES_PER_UNIT
    columns, rows = (np.linspace(0, side, count) for count in _GRIDS[size][locations])
    grid = np.array([(x, y) for x in columns for y in rows])
    endurance, targets = battery * _SECONDS_PER_UNIT, []
    while len(targets) < size:
        # The paper assumes that every target can be served from its nearest location.
        point = rng.uniform(0, side, 2)
        if 2 * np.hypot(*(grid - point).T).min() <= endurance * _DRONE_SPEED:
            targets.append({"id": f"t{len(targets)}", "position": xy(point)})
    return Mission.model_validate(
        {
            "mothership": {
                "id": "rover",
                "start": xy(rng.choice(grid)),
                "speed": relative_speed * _DRONE_SPEED,
            },
            "drones": [
                {
                    "id": "drone",
                    "speed": _DRONE_SPEED,
                    "endurance": endurance,
                    "reserve": 0,
                    "waiting": "land",
                }
            ],
            "roads": [
                *({"path": [xy((x, y)) for y in rows]} for x in columns),
                *({"path": [xy((x, y)) for x in columns]} for y in rows),
            ],
            "locations": [{"id": f"l{n}", "position": xy(point)} for n, point in enumerate(grid)],
            "targets": targets,
        }
    )


def _generated(size: int, seeds: int) -> list[Case]:
    return [
        Case(f"{name}-{seed}", table3_mission(name, size, seed))
        for name in _SETTINGS
        for seed in range(seeds)
    ]


def _stored(size: str) -> list[Case]:
    return [
        Case(
            row["mission"],
            load_mission(data_path(f"replenishment/{row['mission']}.json")),
            {name: float(row[name]) for name in ("best", "rts")},
        )
        for row in data_rows("replenishment/reference.csv")
        if row["mission"].startswith(size)
    ]


def _towers() -> list[Case]:
    mission = real_mission("towers")
    return [Case("towers", mission, {"split of an LKH tour": 23_383.0})]


def _search() -> list[Case]:
    """The example in two dimensions, with the climb and the descent inside the paper's deck times."""
    mission = load_mission(ROOT / "examples" / "search_and_rescue" / "mission.yaml")
    flat = {"climb_rate": None, "descent_rate": None, "climb_drain": 1.0}
    # The paper gives the descent's 15.202 in As, but its equation 41 shows that it is a current.
    deck = {
        "launch_time": 33,
        "launch_drain": 1.1151,
        "recovery_time": 67,
        "recovery_drain": 0.9618,
    }
    return [Case("search", with_drones(mission, **flat, **deck))]


_PAPER = {"preset": "paper"}
_DEFAULT = Entrant("vlsn", "vlsn")
_LOCAL_SEARCH = Entrant("VLSN-LS, p = 4", "vlsn", _PAPER, 600)
_DESCENT = Entrant("VLSN-VND, p up to 8", "vlsn", {**_PAPER, "search": "vnd", "p": 8}, 600)
_RTS = Entrant("RTS", "vlsn", {**_PAPER, "p": 1}, 600)
_LIMOP = Entrant("LIMOP", "exact", time_limit=600, variant=partial(with_drones, max_targets=2))
_EXACT = Entrant("exact", "exact", time_limit=600)
# PRACT takes no account of the wait for the rover, so its drone is let land and wait.
_PRACT = Entrant("PRACT", Pract(), variant=partial(with_drones, waiting="land"), is_reference=True)
_SMALL = (_DEFAULT, _LOCAL_SEARCH, _DESCENT, _LIMOP)
_LARGE = (
    Entrant("vlsn, 1 s", "vlsn", time_limit=1),
    _DEFAULT,
    _LOCAL_SEARCH,
    replace(_DESCENT, time_limit=10),
)

SETS = {
    "replenishment-small": BenchmarkSet(
        "16 targets, against proven optima",
        partial(_stored, "small"),
        1,
        (_EXACT, *_SMALL, _RTS),
        tolerance=2e-6,
    ),
    "replenishment-large": BenchmarkSet(
        "100 targets, against a long annealing", partial(_stored, "large"), 10, (*_LARGE, _RTS)
    ),
    "replenishment-simple": BenchmarkSet(
        "those with 100 targets: one VLSN search against RTS in simple metaheuristics",
        partial(_stored, "large"),
        600,
        (
            replace(_RTS, is_reference=True),
            replace(_LOCAL_SEARCH, label="VLSN, one search", iterations=1),
            Entrant("RTS-3NN", Rts3nn()),
            Entrant("SA-RTS-3OPT", SaRts3opt()),
        ),
    ),
    "table3-small": BenchmarkSet(
        "the same settings, generated here",
        partial(_generated, 16, 5),
        1,
        (replace(_EXACT, is_reference=True), *_SMALL, _RTS),
    ),
    "table3-large": BenchmarkSet(
        "the same settings, generated here",
        partial(_generated, 100, 2),
        10,
        (replace(_RTS, is_reference=True), *_LARGE),
    ),
    "towers": BenchmarkSet(
        "437 real towers on real roads",
        _towers,
        10,
        (_DEFAULT, _RTS),
        {"sorties": sortie_count},
    ),
    "search": BenchmarkSet(
        "the search and rescue example",
        _search,
        10,
        (_PRACT, _DEFAULT, _LOCAL_SEARCH, _RTS),
        {"sorties": sortie_count},
    ),
}
