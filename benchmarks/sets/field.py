"""Real jobs for one vehicle with several drones, which no paper covers."""

from functools import partial

from benchmarks.baselines.lower_bound import least_makespan
from benchmarks.cases import BenchmarkSet, Case, Entrant, real_mission, sortie_count
from drone_mothership_planner import Mission, Plan


def _real(name: str) -> list[Case]:
    mission = real_mission(name)
    return [Case(name, mission)]


def _bound(mission: Mission, _: Plan) -> float:
    return least_makespan(mission)


SETS = {
    name.replace("_", "-"): BenchmarkSet(
        about,
        partial(_real, name),
        20,
        (Entrant("fleet", "fleet"),),
        {"lower bound": _bound, "sorties": sortie_count},
    )
    for name, about in (
        ("towers_fleet", "437 real towers, with three drones and one pad"),
        ("power_lines", "75 km of real power line, with two drones"),
        ("wind_farm", "a real wind farm in a wind, with three drones"),
    )
}
