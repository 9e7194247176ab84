"""`mothership plan`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from drone_mothership_planner.cli.flags import (
    Iterations,
    MissionFile,
    Report,
    Seed,
    Threads,
    Tiles,
    TimeLimit,
    check_report_flags,
    pairs,
)
from drone_mothership_planner.cli.progress import cancel_on_signal, progress_display
from drone_mothership_planner.cli.report import title_of
from drone_mothership_planner.cli.terminal import naming, refuse_overwriting, say


def plan(
    mission_file: MissionFile,
    planner: Annotated[
        str, typer.Option(metavar="NAME", help="See `mothership planners`.")
    ] = "auto",
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = None,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="An option of the planner; may be repeated."),
    ] = None,
    skip_unreachable: Annotated[
        bool,
        typer.Option(
            "--skip-unreachable",
            help="Plan the rest when required targets are out of reach, and what is within reach of lines.",
        ),
    ] = False,
    start_from: Annotated[
        Path | None,
        typer.Option(metavar="PLAN.json", help="An earlier plan to improve on or to adapt."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PLAN.json",
            help="Standard output by default, unless that is a terminal.",
        ),
    ] = None,
    report: Report = None,
    tiles: Tiles = None,
) -> None:
    """Plan a mission. Ctrl-C ends the search and keeps the best plan so far."""
    from drone_mothership_planner import load_plan, save_plan, solve
    from drone_mothership_planner.cli.summary import summary_of
    from drone_mothership_planner.formats.files import check_writable
    from drone_mothership_planner.formats.mission_file import load_mission_and_files
    from drone_mothership_planner.formats.plan_file import plan_text

    options = pairs("--option", option, "KEY=VALUE", str.partition)
    check_report_flags(report, tiles)
    mission, inputs = load_mission_and_files(mission_file)
    previous = load_plan(start_from) if start_from else None
    for path, others in ((output, ()), (report, (output, start_from))):
        if path:
            check_writable(path)
            refuse_overwriting(path, *inputs, *others)
    with cancel_on_signal() as cancel:
        with naming(mission_file), progress_display() as show:
            found = solve(
                mission,
                planner,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                threads=threads,
                options=options,
                skip_unreachable=skip_unreachable,
                on_progress=show,
                cancel=cancel,
                start_from=previous,
            )
        say(summary_of(mission, found))
        if output:
            save_plan(found, output)
            say(f"\nWrote {output}")
        elif sys.stdout.isatty():
            say("\nAdd `-o PLAN.json` to keep the plan.")
        else:
            sys.stdout.write(plan_text(found))
    if report:
        from drone_mothership_planner import write_report

        write_report(mission, found, report, title=title_of(mission_file), tiles=tiles)
        say(f"Wrote {report}")
