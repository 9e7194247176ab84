"""`mothership examples`."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from drone_mothership_planner.cli.terminal import say
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.resources import example


def examples(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER")] = Path("examples"),
) -> None:
    """Copy the example missions into a new folder."""
    if output.exists():
        raise InvalidInputError(f"{output}: exists already; choose another folder with -o")
    source = example("")
    try:
        # File by file, since a copy of the tree would be as read-only as the installation.
        for file in sorted(source.glob("[!_]*/*")):
            copy = output / file.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    except OSError as error:
        raise InvalidInputError(
            f"{output}: cannot be written: {(error.strerror or '').lower()}"
        ) from None
    say(f"Wrote {output}. Try: mothership plan {output / 'power_towers' / 'mission.yaml'}")
