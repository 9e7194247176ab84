"""`mothership export`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from drone_mothership_planner.cli.check import load_checked
from drone_mothership_planner.cli.terminal import MissionFile, PlanFile, say


def export(
    mission_file: MissionFile,
    plan_file: PlanFile,
    format: Annotated[str, typer.Option("--format", metavar="qgc|wpl|geojson|kml|gpx|csv")],
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="For qgc and wpl, a folder that gets a file for each sortie.",
        ),
    ],
    autopilot: Annotated[
        str | None,
        typer.Option(
            metavar="px4|ardupilot", help="By default PX4 for qgc, and ArduPilot for wpl."
        ),
    ] = None,
) -> None:
    """Write a plan for an autopilot, a navigator, a map or a spreadsheet."""
    from drone_mothership_planner import export_plan
    from drone_mothership_planner.model.wording import counted

    mission, plan = load_checked(mission_file, plan_file, output)
    chosen: Any = format.lower(), autopilot and autopilot.lower()
    files = export_plan(
        mission,
        plan,
        output,
        chosen[0],
        autopilot=chosen[1],
        on_notice=lambda text: say(f"warning: {text}"),
    )
    say(
        f"Wrote {output}"
        if files == [output]
        else f"Wrote {counted(len(files), 'sortie')} to {output}"
    )
