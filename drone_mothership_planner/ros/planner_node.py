"""The `planner` node."""

from functools import partial
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node

from drone_mothership_planner import srv
from drone_mothership_planner.formats.mission_file import load_mission
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.planners.registry import get_planner
from drone_mothership_planner.planners.solving import DEFAULT_TIME_LIMIT, solve
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.codes import code_of
from drone_mothership_planner.ros.conversions import from_message, refuse_extras, to_seconds
from drone_mothership_planner.ros.desk import Desk, Ticket
from drone_mothership_planner.ros.inputs import Inputs
from drone_mothership_planner.ros.outputs import Outputs
from drone_mothership_planner.ros.parameters import Parameters, Setting
from drone_mothership_planner.ros.running import run_node
from drone_mothership_planner.world.frames import MapFrame

SETTINGS = {
    "mission_file": Setting("", "The fleet and any starting data, in YAML or JSON"),
    "default_planner": Setting("auto", "For a request that names none", check=get_planner),
    "default_time_limit": Setting(
        DEFAULT_TIME_LIMIT, "Seconds, for a request that gives no limit", (0.01, 86400)
    ),
    "threads": Setting(0, "For a request that gives none; 0 for one a core, up to 4", (0, 64)),
    "max_queue": Setting(4, "Requests that may wait while one runs", (0, 100)),
    "state_timeout": Setting(5.0, "Seconds after which a vehicle's state is stale", (0.01, 86400)),
    "frame_id": Setting("map", "The frame of paths in metres"),
}


class PlannerNode(Node):
    def __init__(self) -> None:
        super().__init__("planner")
        self._settings = Parameters(self, SETTINGS)
        path = self._settings["mission_file"]
        mission = load_mission(path, on_notice=self.get_logger().warning) if path else None
        self._situation = Situation(mission)
        self._inputs, self._outputs = Inputs(self, self._situation), Outputs(self)
        self._service = None
        self._desk = Desk(self, self._open_service)

    def destroy_node(self) -> None:
        self._desk.close()
        super().destroy_node()

    def _open_service(self) -> None:
        self._service = self._service or self.create_service(
            srv.PlanMission,
            names.PLAN_MISSION,
            self._plan_mission,
            callback_group=ReentrantCallbackGroup(),
        )
        self.get_logger().info("ready to plan")

    async def _plan_mission(self, request: Any, response: Any) -> Any:
        missions: list[Mission] = []

        def prepare() -> Any:
            refuse_extras(request)
            since = to_seconds(self.get_clock().now().to_msg()) - self._settings["state_timeout"]
            given = [from_message(Mission, mission) for mission in request.mission]
            missions.extend(given or [self._situation.mission_from_states(since)])
            return partial(
                solve,
                missions[0],
                request.planner or self._settings["default_planner"],
                time_limit=request.time_limit
                or (None if request.iterations else self._settings["default_time_limit"]),
                iterations=request.iterations or None,
                seed=request.seed,
                threads=request.threads or self._settings["threads"] or None,
                options={pair.key: pair.value for pair in request.options},
                skip_unreachable=request.skip_unreachable,
            )

        def finish(plan: Plan) -> Any:
            return self._outputs.publish(
                missions[0], plan, MapFrame(missions[0]), self._settings["frame_id"]
            )

        ticket = Ticket(prepare, finish)
        self._desk.submit(ticket, self._settings["max_queue"])
        outcome = await ticket.outcome
        if isinstance(outcome, Exception):
            response.error_code, response.error_msg = code_of(outcome), str(outcome)
        else:
            response.plan = outcome
        return response


def main() -> None:
    run_node(PlannerNode)


if __name__ == "__main__":
    main()
