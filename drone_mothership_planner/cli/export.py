"""`mothership export`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from drone_mothership_planner.cli.check import load_checked
from drone_mothership_planner.cli.flags import (
    MissionFile,
    PlanFile,
    for_each,
    numbers,
    pairs,
    share_in,
)
from drone_mothership_planner.cli.terminal import (
    say,
)


def export(
    mission_file: MissionFile,
    plan_file: PlanFile,
    format: Annotated[str, typer.Option("--format", metavar="qgc|wpl|dji|geojson|kml|gpx|csv")],
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="For qgc, wpl and dji, a folder that gets a file for each sortie, and a checklist.",
        ),
    ],
    autopilot: Annotated[
        str | None,
        typer.Option(
            metavar="px4|ardupilot", help="By default PX4 for qgc, and ArduPilot for wpl."
        ),
    ] = None,
    aircraft: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[DRONE=]MODEL",
            help="For dji, the model, such as m3e or m350-h20t. Repeat it for a mixed fleet.",
        ),
    ] = None,
    max_items: Annotated[
        int | None, typer.Option(metavar="N", help="The mission items that your board holds.")
    ] = None,
    max_fence_points: Annotated[
        int | None, typer.Option(metavar="N", help="The fence points that your board holds.")
    ] = None,
    home_altitude: Annotated[
        list[str] | None,
        typer.Option(
            metavar="DRONE=METRES",
            help="The terrain's height where a drone that is already in the air took off.",
        ),
    ] = None,
    reserve: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE",
            help="A lower reserve than the mission's, for an autopilot that is slower than the plan.",
        ),
    ] = None,
) -> None:
    """Write a plan for an autopilot, a navigator, a map or a spreadsheet."""
    from drone_mothership_planner import export_plan
    from drone_mothership_planner.model.wording import counted

    mission, plan = load_checked(mission_file, plan_file, output)
    homes = {
        drone: numbers("--home-altitude", text, "a number of metres")[0]
        for drone, text in pairs("--home-altitude", home_altitude, "DRONE=METRES").items()
    }
    chosen: Any = format.lower(), autopilot and autopilot.lower()
    files = export_plan(
        mission,
        plan,
        output,
        chosen[0],
        autopilot=chosen[1],
        on_notice=lambda text: say(f"warning: {text}"),
        aircraft=for_each("--aircraft", aircraft, (drone.id for drone in mission.drones)) or None,
        max_items=max_items,
        max_fence_points=max_fence_points,
        home_altitudes=homes,
        reserve=None if reserve is None else share_in("--reserve", reserve),
    )
    say(
        f"Wrote {output}"
        if files == [output]
        else f"Wrote {counted(len(files), 'sortie')} to {output}"
        + "; read its checklist.txt" * bool(files)
    )
