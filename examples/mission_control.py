"""Plans a mission through the planner node, adds a target on the way, and waits for the end.

Start the nodes first: ros2 launch drone_mothership_planner demo.launch.py
Then run this file, with a namespace as its argument if the nodes have one.
"""

import sys
from pathlib import Path

import rclpy

from drone_mothership_planner import LatLon, Target, load_mission
from drone_mothership_planner.ros.client import PlannerClient


def main() -> None:
    mission = load_mission(Path(__file__).parent / "power_towers" / "mission.yaml")
    rclpy.init(args=[])
    with PlannerClient(*sys.argv[1:]) as planner:
        plan = planner.compute(
            mission,
            time_limit=1,
            on_feedback=lambda news: print(f"best so far: {news.best_objective:.0f} s"),
        )
        print(f"{len(plan.sorties)} sorties, done in {plan.summary.makespan:.0f} s")

        planner.wait_until(lambda: planner.status and planner.status.served, "the first target")
        mast = Target(id="mast", position=LatLon(lat=47.31, lon=2.11), service_time=60)
        planner.set_targets([*mission.targets, mast])
        print(planner.replan())
        print(f"{len(planner.wait_for_end().served)} targets served")
    rclpy.shutdown()


if __name__ == "__main__":
    main()
