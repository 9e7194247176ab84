"""`mothership warm-up`."""

from typing import Annotated

import typer


def warm_up(
    planners: Annotated[
        list[str] | None, typer.Argument(metavar="[PLANNER]...", help="Only these planners.")
    ] = None,
) -> None:
    """Compile every planner and `share` now, so that no later request waits for that."""
    from drone_mothership_planner.crews import warming
    from drone_mothership_planner.request import solving

    if planners:
        solving.warm_up(*planners)
    else:
        warming.warm_up()
