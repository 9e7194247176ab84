"""`mothership replay`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from drone_mothership_planner.cli.terminal import (
    require_ros,
    say,
)
from drone_mothership_planner.model.errors import InvalidOptionError


def replay(
    bag: Annotated[
        Path, typer.Argument(metavar="BAG", help="A rosbag2 folder, or one .mcap or .db3 file.")
    ],
    rate: Annotated[float, typer.Option(metavar="R", help="Times the recorded speed.")] = 1.0,
    topic: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this topic; may be repeated.")
    ] = None,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Not this topic; may be repeated.")
    ] = None,
    namespace: Annotated[
        str, typer.Option(metavar="NAME", help="Put before each topic but /clock.")
    ] = "",
    wait: Annotated[
        bool, typer.Option("--wait", help="Begin once every topic has a listener.")
    ] = False,
) -> None:
    """Publish a rosbag2 recording, with /clock. Needs ROS."""
    if not 0 < rate < math.inf:
        raise InvalidOptionError(f"--rate should be above 0, not {rate}")
    require_ros("replay")
    from drone_mothership_planner.model.wording import counted
    from drone_mothership_planner.ros.replaying import Playback
    from drone_mothership_planner.ros.replaying import replay as publish
    from drone_mothership_planner.ros.running import lone_node

    with lone_node("replay", namespace) as node:
        playback = Playback(rate, topic or (), exclude or (), wait)
        count = publish(node, bag, playback, lambda text: say(f"note: {text}"))
    say(f"Published {counted(count, 'message')}")
