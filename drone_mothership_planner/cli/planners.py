"""`mothership planners`."""

from pathlib import Path
from typing import Annotated

import typer


def planners(
    mission_file: Annotated[
        Path | None,
        typer.Argument(metavar="[MISSION]", help="Say which planners accept this mission."),
    ] = None,
) -> None:
    """List the planners and their options."""
    from drone_mothership_planner import load_mission
    from drone_mothership_planner.planners.registry import all_planners

    mission = load_mission(mission_file) if mission_file else None
    for planner in all_planners():
        print(f"{planner.name:14}{planner.summary}")
        if mission:
            refusals = ", ".join(planner.refusals(mission))
            print(
                f"{'':16}{f'does not support {refusals}' if refusals else 'accepts this mission'}"
            )
            continue
        for name, field in planner.options.model_fields.items():
            print(f"{'':16}{name}={str(field.default).lower()}: {field.description}")
