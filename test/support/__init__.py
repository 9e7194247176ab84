"""Small missions and plans, written briefly."""

import ast
import os
from pathlib import Path

import pytest

from drone_mothership_planner import Mission, Plan, check_plan, solve
from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.simulate.simulation import Simulation

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"


def shared_data(name):
    path = Path(os.environ.get("MOTHERSHIP_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip(f"needs {name} from the public data; set MOTHERSHIP_DATA to its folder")
    return path


def imports_of(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (own.name for own in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield from (f"{node.module}.{own.name}" for own in node.names)


def xy(x, y=0):
    return {"x": float(x), "y": float(y)}


def line(*points):
    return [xy(*point) for point in points]


def box(west, south, east, north):
    return line((west, south), (east, south), (east, north), (west, north))


def point(name, x, y=0, **settings):
    return {"id": name, "position": xy(x, y), **settings}


def mission(ship=None, drone=None, **settings):
    """A van at 5 m/s from (0, 0), with one drone at 10 m/s that has 1000 s and no reserve."""
    base = {"id": "hawk", "speed": 10, "endurance": 1000, "reserve": 0}
    return Mission.model_validate(
        {
            "mothership": {"id": "van", "start": xy(0), "speed": 5, **(ship or {})},
            "drones": [{**base, **(drone or {})}],
            **settings,
        }
    )


def at(x, y, arrive, depart=None, action="pass", **more):
    return {
        "position": xy(x, y),
        "arrive": arrive,
        "depart": arrive if depart is None else depart,
        "action": action,
        **more,
    }


def plan(track, *sorties, reward=0, cost=0, **more):
    """A sortie is a list of hawk's waypoints, or a whole sortie."""
    sorties = [s if isinstance(s, dict) else {"drone": "hawk", "waypoints": s} for s in sorties]
    makespan = max(p["depart"] for way in (track, *(s["waypoints"] for s in sorties)) for p in way)
    summary = {"makespan": makespan, "reward": reward, "cost": cost}
    return Plan.model_validate(
        {"summary": summary, "mothership": track, "sorties": sorties, **more}
    )


def assert_flyable(mission, plan):
    assert check_plan(mission, plan) == []
    flight = Simulation(Fleet.of(mission), plan)
    assert (flight.run(), flight.troubles) == ("completed", [])
    assert flight.time == pytest.approx(plan.summary.makespan, abs=0.05, rel=1e-3)
    assert set(flight.served) == {
        p.target for way in (plan.mothership, *(s.waypoints for s in plan.sorties)) for p in way
    } - {None, *(entry.target for entry in plan.unserved)}


def flyable_plan(job, planner="auto", **settings):
    """Plans, on one thread unless told otherwise, and fails unless the plan can be flown."""
    found = solve(job, planner, **{"threads": 1, **settings})
    assert_flyable(job, found)
    return found


def rules_broken(job, plan):
    return {violation.rule for violation in check_plan(job, plan)}
