"""`mothership report`."""

from pathlib import Path
from typing import Annotated

import typer

from drone_mothership_planner.cli.check import load_checked
from drone_mothership_planner.cli.terminal import MissionFile, PlanFile, Tiles, say


def report(
    mission_file: MissionFile,
    plan_file: PlanFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="PAGE.html")],
    tiles: Tiles = None,
) -> None:
    """Write one HTML page to brief a crew from. It works offline."""
    from drone_mothership_planner import write_report

    mission, plan = load_checked(mission_file, plan_file, output)
    write_report(mission, plan, output, title=title_of(mission_file), tiles=tiles)
    say(f"Wrote {output}")


def title_of(mission_file: Path) -> str:
    name = (
        mission_file.resolve().parent.name if mission_file.stem == "mission" else mission_file.stem
    )
    return name.replace("_", " ").capitalize()
