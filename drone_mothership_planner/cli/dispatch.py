"""`mothership dispatch`."""

from pathlib import Path
from typing import Annotated

import typer

from drone_mothership_planner.cli.check import load_checked_job
from drone_mothership_planner.cli.flags import JobFile
from drone_mothership_planner.cli.terminal import require_ros, say


def dispatch(
    job_file: JobFile,
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="As `share` wrote it.")],
    namespace: Annotated[
        str, typer.Option(metavar="NAME", help="Above the crews' own, which are their ids.")
    ] = "",
    wait: Annotated[bool, typer.Option("--wait", help="Stay until every crew is done.")] = False,
) -> None:
    """Hand each crew's plan to the planner node in its namespace, and start them all together."""
    require_ros("dispatch")
    from drone_mothership_planner.ros.crews import fly_shares

    _, sharing, _ = load_checked_job(job_file, folder)
    if not fly_shares(sharing, namespace, wait, say):
        raise typer.Exit(1)
