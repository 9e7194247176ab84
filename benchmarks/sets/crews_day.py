"""What a link's range, a stock of packs, set-up at stops and breaks cost on real jobs."""

from collections.abc import Sequence
from functools import partial

from benchmarks.cases import (
    BenchmarkSet,
    Case,
    Entrant,
    data_path,
    real_mission,
    sortie_count,
    with_drones,
)
from drone_mothership_planner import Mission, Plan, link_figures, load_mission, solve
from drone_mothership_planner.world.proofs import unreachable_targets
from drone_mothership_planner.world.world import World

_SECONDS = 20
_RULES = ("link_range", "packs", "stop_time", "breaks")


def _towers_in_range() -> list[Case]:
    mission = load_mission(data_path("real/towers_field.yaml"), on_notice=lambda _: None)
    beyond = unreachable_targets(World(mission))
    targets = [target for index, target in enumerate(mission.targets) if index not in beyond]
    return [Case(f"seed {seed}", mission.replace(targets=targets), seed=seed) for seed in range(2)]


def _without(rules: Sequence[str], mission: Mission) -> Mission:
    if "link_range" in rules:
        mission = with_drones(mission, link_range=None)
    if "packs" in rules:
        mission = with_drones(mission, spare_batteries=None, chargers=0, charge_time=None)
    unset = {key: none for key, none in (("stop_time", 0.0), ("breaks", ())) if key in rules}
    return mission.replace(mothership=mission.mothership.replace(**unset))


def _free_jobs() -> list[Case]:
    names = ("towers_fleet", "power_lines", "wind_farm")
    return [Case(name, real_mission(name)) for name in names]


def _with_twice(limit: str, mission: Mission) -> Mission:
    """Sets a limit to twice what a quick plan without it uses."""
    plan = solve(mission, time_limit=2, threads=1)
    if limit == "packs":
        return with_drones(mission, spare_batteries=2 * len(plan.sorties) - len(mission.aircraft))
    farthest = max(own.farthest for own in link_figures(mission, plan))
    return with_drones(mission, link_range=2 * farthest)


def _stops(_: Mission, plan: Plan) -> float:
    return sum(point.depart > point.arrive for point in plan.mothership)


SETS = {
    "towers-field": BenchmarkSet(
        "the real towers that are in range, under every rule of a crew's day, and without each",
        _towers_in_range,
        _SECONDS,
        (
            Entrant("every rule", "fleet", is_reference=True),
            *(
                Entrant(f"without {rule}", "fleet", variant=partial(_without, [rule]))
                for rule in _RULES
            ),
            Entrant("none of the four", "fleet", variant=partial(_without, _RULES)),
        ),
        {"sorties": sortie_count, "stops": _stops},
    ),
    "slack-limits": BenchmarkSet(
        "the three real jobs, with twice the range or the packs that a free plan uses",
        _free_jobs,
        _SECONDS,
        (
            Entrant("free", "fleet", is_reference=True),
            Entrant("twice the range", "fleet", variant=partial(_with_twice, "range")),
            Entrant("twice the packs", "fleet", variant=partial(_with_twice, "packs")),
        ),
    ),
}
