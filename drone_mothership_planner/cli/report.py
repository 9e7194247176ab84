"""`mothership report`."""

from pathlib import Path
from typing import Annotated

import typer

from drone_mothership_planner.cli.check import load_checked, load_checked_job
from drone_mothership_planner.cli.flags import (
    MissionFile,
    PlanFile,
    Tiles,
)
from drone_mothership_planner.cli.terminal import (
    refuse_overwriting,
    say,
)


def report(
    mission_file: MissionFile,
    plan_file: PlanFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="PAGE.html")],
    tiles: Tiles = None,
) -> None:
    """Write one HTML page to brief a crew from. It works offline.

    For a page of all the crews of a job, give the folder of its shares as PLAN.
    """
    from drone_mothership_planner import write_job_report, write_report

    if plan_file.is_dir():
        job, sharing, inputs = load_checked_job(mission_file, plan_file)
        refuse_overwriting(output, *inputs)
        write_job_report(job, sharing, output, title=title_of(mission_file), tiles=tiles)
    else:
        mission, plan = load_checked(mission_file, plan_file, output)
        write_report(mission, plan, output, title=title_of(mission_file), tiles=tiles)
    say(f"Wrote {output}")


def title_of(mission_file: Path) -> str:
    name = (
        mission_file.resolve().parent.name
        if mission_file.stem in ("mission", "job")
        else mission_file.stem.removesuffix(".mission")
    )
    return name.replace("_", " ").capitalize()
