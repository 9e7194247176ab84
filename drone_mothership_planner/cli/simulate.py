"""`mothership simulate`."""

from itertools import count
from typing import Annotated

import typer

from drone_mothership_planner.cli.check import load_checked
from drone_mothership_planner.cli.flags import (
    MissionFile,
    PlanFile,
)
from drone_mothership_planner.cli.terminal import say


def simulate(
    mission_file: MissionFile,
    plan_file: PlanFile,
    runs: Annotated[int, typer.Option(metavar="N", min=1, max=1_000_000)] = 100,
    slower: Annotated[
        float, typer.Option(metavar="SHARE", help="Travel takes up to this much longer.")
    ] = 0.1,
    drain: Annotated[
        float, typer.Option(metavar="SHARE", help="Batteries drain up to this much faster.")
    ] = 0.1,
    loss: Annotated[
        float, typer.Option(metavar="CHANCE", help="The chance that a run loses a drone.")
    ] = 0.0,
    replan: Annotated[
        bool, typer.Option("--replan", help="Plan again on the way, as the planner node would.")
    ] = False,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="For each replan; 500 by default.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0)] = 0,
) -> None:
    """Fly a plan many times under disturbances, and say what goes wrong and what margin it lacks."""
    from drone_mothership_planner import Disturbances, rehearse
    from drone_mothership_planner.cli.run_summary import summary_of_runs

    disturbances = Disturbances(slower, drain, loss)
    mission, plan = load_checked(mission_file, plan_file)
    done = count(1)

    def show(_: object) -> None:
        say(f"run {next(done)} of {runs} done")

    if replan:
        say("Each replan is a search. Fewer --runs or --iterations make this quicker.")
    found = rehearse(
        mission,
        plan,
        runs,
        disturbances,
        seed=seed,
        replan=replan,
        iterations=iterations,
        on_run=show if replan else None,
    )
    print(summary_of_runs(mission, plan, found, disturbances, replan))
