"""Runs a set: each entrant in a fresh process, so that its memory is its own."""

import math
import multiprocessing
import re
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.cases import BenchmarkSet, Case, Entrant, evenly
from benchmarks.results import Outcome, Run, SetResult
from drone_mothership_planner import (
    InvalidPlanError,
    NoPlanError,
    UnsupportedMissionError,
    check_plan,
    solve,
)


def run_set(
    group: BenchmarkSet,
    tell: Callable[[str], None],
    sample: int | None = None,
    seed: int = 0,
    threads: int = 1,
) -> SetResult:
    """Runs every entrant on the set's cases, or on `sample` of them. `tell` hears the progress."""
    cases = evenly(group.cases(), sample) if sample else group.cases()
    outcomes = {}
    for entrant in group.entrants:
        tell(f"running {entrant.label}")
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            outcome = process.submit(run_here, group, entrant, cases, seed, threads).result()
        outcomes[entrant.label] = outcome
        for case, run in zip(cases, outcome.runs, strict=True):
            if math.isnan(run.value):
                tell(f"  {case.name}: {run.status}")
    names = dict.fromkeys(name for case in cases for name in case.references)
    return SetResult(
        objective=cases[0].mission.objective if group.has_one_objective else "objective",
        tolerance=group.tolerance,
        cases=[case.name for case in cases],
        outcomes=outcomes,
        references={own: [case.references.get(own, math.nan) for case in cases] for own in names},
        reference_rows=[entrant.label for entrant in group.entrants if entrant.is_reference],
        mean_references=list(group.mean_references),
    )


def run_here(
    group: BenchmarkSet, entrant: Entrant, cases: list[Case], seed: int, threads: int
) -> Outcome:
    limit, threads = entrant.time_limit or group.time_limit, entrant.threads or threads
    runs = [_run(group, entrant, case, limit, seed + case.seed, threads) for case in cases]
    return Outcome(runs, _peak_megabytes(), limit)


def _run(
    group: BenchmarkSet, entrant: Entrant, case: Case, limit: float, seed: int, threads: int
) -> Run:
    mission = entrant.variant(case.mission) if entrant.variant else case.mission
    try:
        if entrant.runner:
            totals = entrant.runner(mission, limit, seed, threads)
            return Run(getattr(totals, mission.objective), totals.planning_time, "", {})
        plan = solve(
            mission,
            entrant.planner,
            time_limit=limit,
            iterations=entrant.iterations,
            seed=seed,
            threads=threads,
            options=entrant.options,
        )
    except (NoPlanError, UnsupportedMissionError) as error:
        return Run(math.nan, math.nan, str(error), {})
    if violations := check_plan(mission, plan):
        raise InvalidPlanError(f"{entrant.label} on {case.name}: {violations[0]}")
    metrics = {name: measure(mission, plan) for name, measure in group.metrics.items()}
    totals = plan.summary
    return Run(getattr(totals, mission.objective), totals.planning_time, plan.status, metrics)


def _peak_megabytes() -> float:
    # Linux hands a parent's `ru_maxrss` on to its children, so the process's own peak is read.
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1]) * 1024 / 1e6
    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        * (1 if sys.platform == "darwin" else 1024)
        / 1e6
    )
