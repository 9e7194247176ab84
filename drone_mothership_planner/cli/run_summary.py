"""What simulated runs came to, and the settings that would give the margins they lack."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from statistics import median

from drone_mothership_planner.live.rehearsal import Run
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import clock, counted
from drone_mothership_planner.simulate.faults import Disturbances


def summary_of_runs(
    mission: Mission, plan: Plan, runs: Sequence[Run], disturbances: Disturbances, replans: bool
) -> str:
    lowest = [run.lowest_battery for run in runs]
    lines = [
        _headline(runs),
        f"lowest battery: {min(lowest):.1%}; in the median run {median(lowest):.1%}",
        *_work_and_batteries(plan, runs),
        *_links(mission, runs),
        *_times(mission, plan, runs),
    ]
    if replans:
        lines.append(f"replans: {sum(len(run.replans) for run in runs) / len(runs):.1f} a run")
    advice = [*_reserve_advice(mission, runs, disturbances), *_link_advice(runs)]
    if not replans and any(run.missed for run in runs):
        advice.append("No one replanned in these runs. Add --replan to see what that would save.")
    return "\n".join([*lines, "", *advice] if advice else lines)


def _headline(runs: Sequence[Run]) -> str:
    complete, kept = sum(run.is_complete for run in runs), sum(run.is_success for run in runs)
    text = f"{complete} of {counted(len(runs), 'run')} complete"
    if kept == complete:
        return f"{text} ({complete / len(runs):.0%})"
    return f"{text} the work, but {f'only {kept}' if kept else 'none'} within the reserve"


def _work_and_batteries(plan: Plan, runs: Sequence[Run]) -> Iterator[str]:
    if short := sum(bool(run.missed) for run in runs):
        most = max(len(run.missed) for run in runs)
        yield f"targets were missed in {counted(short, 'run')}, at most {most:,} in one"
    else:
        yield "every planned target was served"
    yield from _by_drone((run.ran_flat for run in runs), "ran flat") or ["no battery ran flat"]
    breaches = sum(bool(run.below_reserve) for run in runs)
    depth = f", by up to {max(run.reserve_used for run in runs):.1%} of a battery" * bool(breaches)
    yield f"the reserve was broken in {counted(breaches, 'run')}{depth}"
    for sortie in plan.sorties:
        if sortie.on_reserve:
            yield f"{sortie.drone} is planned to come back on its reserve, which is not counted"


def _links(mission: Mission, runs: Sequence[Run]) -> list[str]:
    lost = _by_drone((run.lost_link for run in runs), "was beyond its `link_range`")
    if lost or not any(drone.link_range for drone in mission.drones):
        return lost
    return ["no drone was beyond its `link_range`"]


def _times(mission: Mission, plan: Plan, runs: Sequence[Run]) -> Iterator[str]:
    if times := [run.seconds for run in runs if run.is_complete]:
        planned, usual, longest = map(clock, (plan.summary.makespan, median(times), max(times)))
        yield f"makespan: planned {planned}, median {usual}, longest {longest}"
    if late := sum(round(time) > math.ceil(mission.max_duration or time) for time in times):
        yield f"`max_duration` was passed in {counted(late, 'run')}"


def _by_drone(drones_by_run: Iterable[Sequence[str]], what: str) -> list[str]:
    counts = Counter(drone for drones in drones_by_run for drone in drones)
    return [f"{drone} {what} in {counted(count, 'run')}" for drone, count in counts.most_common()]


def _reserve_advice(
    mission: Mission, runs: Sequence[Run], disturbances: Disturbances
) -> Iterator[str]:
    """Yields the reserve with which a sortie that uses all it may would still keep the present one."""
    names = {name for run in runs for name in (*run.below_reserve, *run.ran_flat)}
    reserves = {drone.reserve for drone in mission.aircraft if drone.id in names}
    if not reserves:
        return
    yield "A plan may use each battery down to its `reserve`, so a bad day lands with less."
    deepest = max(run.reserve_used for run in runs)
    for reserve in sorted(reserves):
        # Waiting for a late mothership may cost more than the disturbances themselves.
        factor = max(
            (1 + disturbances.slower) * (1 + disturbances.drain), 1 + deepest / (1 - reserve)
        )
        needed = min(math.ceil(100 * (1 - (1 - reserve) / factor) - 1e-9) / 100, 0.99)
        if any(run.ran_flat for run in runs):
            yield (
                f"Raise `reserve` from {reserve:g} to {needed:g} or more, plan again, and simulate "
                "that plan."
            )
        else:
            yield (
                f"If the lowest battery is too low for you, plan again: `reserve: {needed:g}` "
                f"leaves about {reserve:.0%} on such a day."
            )


def _link_advice(runs: Sequence[Run]) -> Iterator[str]:
    if metres := math.ceil(max(run.beyond_link for run in runs)):
        yield (
            f"Drones were up to {metres:,} m beyond `link_range`. Keep it at least that much "
            "shorter than the radio's real range."
        )
