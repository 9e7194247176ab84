"""`mothership replan`."""

from pathlib import Path
from typing import Annotated

import typer

from drone_mothership_planner.cli.check import load_checked
from drone_mothership_planner.cli.corrections import (
    AT,
    Battery,
    CorrectionFlags,
    Delay,
    Done,
    Landed,
    Lost,
    NewWind,
    Position,
    Recall,
    Redo,
    corrections_by_crew,
)
from drone_mothership_planner.cli.flags import (
    Iterations,
    MissionFile,
    PlanFile,
    Report,
    Seed,
    Threads,
    Tiles,
    TimeLimit,
    check_report_flags,
)
from drone_mothership_planner.cli.progress import cancel_on_signal, progress_display
from drone_mothership_planner.cli.report import title_of
from drone_mothership_planner.cli.terminal import refuse_overwriting, say


def replan(
    mission_file: MissionFile,
    plan_file: PlanFile,
    at: Annotated[str, AT],
    lost: Lost = None,
    battery: Battery = None,
    position: Position = None,
    landed: Landed = None,
    done: Done = None,
    redo: Redo = None,
    delay: Delay = None,
    wind: NewWind = None,
    recall: Recall = False,
    reroute: Annotated[
        bool, typer.Option("--reroute", help="Let the search change the sorties in the air too.")
    ] = False,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PLAN.json",
            help="The new plan; by default beside PLAN, and named after it and the time.",
        ),
    ] = None,
    remaining: Annotated[
        Path | None,
        typer.Option(
            metavar="MISSION.yaml", help="The remaining mission; by default beside the new plan."
        ),
    ] = None,
    report: Report = None,
    tiles: Tiles = None,
) -> None:
    """Plan the rest of a mission, from its plan as flown until a time."""
    from drone_mothership_planner import replan, save_mission, save_plan
    from drone_mothership_planner.cli.summary import summary_of
    from drone_mothership_planner.formats.files import check_writable
    from drone_mothership_planner.live.corrections import seconds_of
    from drone_mothership_planner.model.clock import clock_text, moment

    check_report_flags(report, tiles)
    stem = plan_file.stem.removesuffix(".plan")
    if output:
        remaining = remaining or _mission_beside(output)
    mission, plan = load_checked(mission_file, plan_file, output, remaining, report)
    if not output:
        seconds = seconds_of(mission, at, "--at")
        shown = clock_text(mission.start_time, seconds).replace(":", "").replace(" ", "")
        when = shown if mission.start_time else f"{seconds:.0f}s"
        output = plan_file.with_name(f"{stem}-{when}.plan.json")
    remaining = remaining or _mission_beside(output)
    unplanned = remaining.with_stem(f"{remaining.stem}.unplanned")
    written = [output, remaining, unplanned, *filter(None, [report])]
    for number, path in enumerate(written):
        refuse_overwriting(path, mission_file, plan_file, *written[:number])
        check_writable(path)
    flags = CorrectionFlags(lost, battery, position, landed, done, redo, delay, wind, recall)
    (corrections,) = corrections_by_crew([mission], flags).values()
    with cancel_on_signal() as cancel, progress_display() as show:
        found = replan(
            mission,
            plan,
            at,
            corrections,
            reroute=reroute,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            on_progress=show,
            cancel=cancel,
        )
    say(f"From {moment(mission.start_time, found.time)} of {plan_file}:")
    say(summary_of(found.mission, found.plan))
    save_mission(found.mission, remaining)
    save_plan(found.plan, output)
    say(f"\nWrote {remaining} and {output}")
    if report:
        from drone_mothership_planner import write_report

        write_report(found.mission, found.plan, report, title=title_of(remaining), tiles=tiles)
        say(f"Wrote {report}")
    if found.unplanned:
        save_mission(found.unplanned, unplanned)
        say(f"error: {found.failure}")
        say(f"That plan only recovers the drones. Ease {unplanned} to plan the work that is left.")
        raise typer.Exit(3)


def _mission_beside(plan_file: Path) -> Path:
    return plan_file.with_name(f"{plan_file.stem.removesuffix('.plan')}.mission.json")
