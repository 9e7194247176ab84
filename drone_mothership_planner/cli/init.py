"""`mothership init`."""

from pathlib import Path
from typing import Annotated

import typer

from drone_mothership_planner.cli.terminal import say
from drone_mothership_planner.model.errors import InvalidInputError


def init(
    targets: Annotated[
        Path | None,
        typer.Argument(metavar="[TARGETS]", help="A file of targets, in any format that is read."),
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MISSION.yaml")] = Path(
        "mission.yaml"
    ),
) -> None:
    """Write a commented starter mission round a file of targets."""
    from drone_mothership_planner import load_mission
    from drone_mothership_planner.formats.files import write_atomically
    from drone_mothership_planner.formats.starter import starter_mission
    from drone_mothership_planner.model.wording import counted

    if output.exists() or output.suffix.lower() == ".json":
        fault = "exists already" if output.exists() else "would hold YAML"
        raise InvalidInputError(f"{output}: {fault}; choose another name with -o")
    write_atomically(output, starter_mission(targets, output.parent))
    try:
        mission = load_mission(output)
    except InvalidInputError:
        output.unlink()
        raise
    say(
        f"Wrote {output}, with {counted(len(mission.targets), 'target')}. Put in your vehicles, then run:"
    )
    say(f"  mothership plan {output} -o plan.json --report report.html")
