"""What a benchmark set is made of."""

import csv
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from drone_mothership_planner import InvalidInputError, Mission, Plan, Summary
from drone_mothership_planner.formats.mission_file import mission_from_text
from drone_mothership_planner.planners.contract import Planner

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Case:
    """`references` are values of the mission's objective from elsewhere, by name.

    `seed` is added to the run's, so that a set can repeat a mission.
    """

    name: str
    mission: Mission
    references: Mapping[str, float] = field(default_factory=dict)
    seed: int = 0


@dataclass(frozen=True)
class Entrant:
    """A row of the table. `variant` changes the mission first; a reference also gets a column.

    A `runner` stands in for `solve` and the check. It takes the seconds, the seed and the threads.
    """

    label: str
    planner: str | Planner[Any]
    options: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float | None = None
    variant: Callable[[Mission], Mission] | None = None
    is_reference: bool = False
    iterations: int | None = None
    threads: int | None = None
    runner: Callable[[Mission, float, int, int], Summary] | None = None


@dataclass(frozen=True)
class BenchmarkSet:
    """A value within `tolerance` (a share) of a reference counts as matching it.

    `mean_references` name the references that are means over missions, so that only means compare.
    """

    about: str
    cases: Callable[[], list[Case]]
    time_limit: float
    entrants: Sequence[Entrant]
    metrics: Mapping[str, Callable[[Mission, Plan], float]] = field(default_factory=dict)
    tolerance: float = 1e-6
    has_one_objective: bool = True
    mean_references: Sequence[str] = ()


def evenly(cases: list[Case], count: int) -> list[Case]:
    return [cases[round(at)] for at in np.linspace(0, len(cases) - 1, min(count, len(cases)))]


def real_mission(name: str) -> Mission:
    """Loads a real mission with every road open, as its reference values were measured."""
    path = data_path(f"real/{name}.yaml")
    data = yaml.safe_load(path.read_text())
    if "roads" in data:
        data["roads"] = {"file": data["roads"], "allow": "access"}
    return mission_from_text(yaml.safe_dump(data), path, lambda _: None)


def data_path(name: str) -> Path:
    path = Path(os.environ.get("MOTHERSHIP_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        raise InvalidInputError(f"this set needs {path}; set MOTHERSHIP_DATA to the data folder")
    return path


def data_rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(data_path(name).read_text().splitlines()))


def sortie_count(_: Mission, plan: Plan) -> float:
    return len(plan.sorties)


def xy(point: Any) -> dict[str, float]:
    return {"x": float(point[0]), "y": float(point[1])}


def with_drones(mission: Mission, **changes: Any) -> Mission:
    return mission.replace(drones=[drone.replace(**changes) for drone in mission.drones])
