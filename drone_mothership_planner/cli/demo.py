"""`mothership demo`."""

import importlib.util
from pathlib import Path
from typing import Annotated

import typer

from drone_mothership_planner.cli.flags import (
    Report,
)
from drone_mothership_planner.cli.report import title_of
from drone_mothership_planner.cli.terminal import (
    has_ros,
    refuse_overwriting,
    require_ros,
    say,
)

_EXAMPLE, _FLAT_EXAMPLE = "hill_country/tower_day.yaml", "power_towers/mission.yaml"
_TIME_LIMIT = 2.0


def _example_name() -> str:
    if importlib.util.find_spec("rasterio"):
        return _EXAMPLE
    say("Terrain needs the extra [gis], so this example is on flat ground.")
    return _FLAT_EXAMPLE


def demo(
    mission_file: Annotated[
        Path | None,
        typer.Argument(metavar="[MISSION]", help="A mission to fly in place of the example."),
    ] = None,
    report: Report = None,
    record: Annotated[
        Path | None, typer.Option(metavar="BAG", help="A new folder for a rosbag2 of the flight.")
    ] = None,
) -> None:
    """Plan an example and fly it: through both ROS nodes, or in the simulator if there is no ROS."""
    from drone_mothership_planner import solve, write_report
    from drone_mothership_planner.cli.summary import summary_of
    from drone_mothership_planner.formats.files import check_writable
    from drone_mothership_planner.formats.mission_file import load_mission_and_files
    from drone_mothership_planner.model.fleet import Fleet
    from drone_mothership_planner.resources import example
    from drone_mothership_planner.simulate.simulation import Simulation

    path = mission_file or example(_example_name())
    mission, inputs = load_mission_and_files(path)
    if report:
        check_writable(report)
        refuse_overwriting(report, *inputs)
    if record:
        require_ros("--record")
    if has_ros():
        from drone_mothership_planner.ros.demo import fly_through_nodes

        plan, state, served = fly_through_nodes(mission, _TIME_LIMIT, record, say)
    else:
        say(
            "No ROS workspace is sourced, so the simulator flies the plan. `make demo` runs the nodes."
        )
        plan = solve(mission, time_limit=_TIME_LIMIT)
        flight = Simulation(Fleet.of(mission), plan)
        state, served = flight.run().upper(), len(flight.served)
    print(
        f"\n{summary_of(mission, plan)}\n\n{state}: {served} of {len(mission.targets)} targets served"
    )
    if report:
        write_report(mission, plan, report, title=title_of(path))
        say(f"The report is in {report}")
    if state != "COMPLETED":
        raise typer.Exit(1)
