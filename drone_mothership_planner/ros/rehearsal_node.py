"""The `mavlink_rehearsal` node: stand-in drones on MAVLink, and a crew that obeys the executor."""

import time
from itertools import cycle
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from drone_mothership_planner import msg
from drone_mothership_planner.mavlink.rehearsal.crew import Crew
from drone_mothership_planner.mavlink.rehearsal.radio import Radio
from drone_mothership_planner.model.errors import InvalidOptionError
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.model.wording import unknown_name
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import now_of, state_to_message, to_stamp
from drone_mothership_planner.ros.mavlink_settings import SHARED, check_texts, fleet_of
from drone_mothership_planner.ros.parameters import Parameters, Setting
from drone_mothership_planner.ros.running import run_node

_AUTOPILOTS = ("px4", "ardupilot")
_STEP_SECONDS, _REPORT_SECONDS = 0.01, 0.05


def _check_autopilots(given: Any) -> None:
    check_texts(given)
    for name in given or [""]:
        if name not in _AUTOPILOTS:
            raise InvalidOptionError(unknown_name("autopilot", name, _AUTOPILOTS))


SETTINGS = SHARED | {
    "autopilots": Setting(
        list(_AUTOPILOTS),
        "What the drones stand in for, in turn",
        is_fixed=True,
        check=_check_autopilots,
    ),
    "drop_rate": Setting(0.0, "Fault: the share of MAVLink packets that are lost", (0, 1)),
    "seed": Setting(0, "For which packets are lost", (0, 2**31 - 1), is_fixed=True),
}


class Rehearsal(Node):
    def __init__(self) -> None:
        super().__init__("mavlink_rehearsal")
        self._settings = settings = Parameters(self, SETTINGS)
        mission, addresses = fleet_of(self, settings)
        self._ship = mission.mothership.id
        if self._ship in addresses:
            raise InvalidOptionError(
                f"the rehearsal drives {self._ship}; leave it out of `connections`"
            )
        self._crew, self._radios = Crew(mission, settings["time_scale"]), []
        for number, (name, kind) in enumerate(zip(addresses, cycle(settings["autopilots"])), 1):
            copter, address = self._crew.add_copter(name, kind == "ardupilot"), addresses[name]
            seed = settings["seed"] + 2 * number
            self._radios.append(Radio(copter, address, address.system or number, seed))
        self._states = self.create_publisher(msg.VehicleState, names.VEHICLE_STATES, names.RELIABLE)
        self.create_subscription(PoseStamped, names.GOAL_POSE, self._on_goal, names.LATCHED)
        self.create_subscription(
            msg.CrewPromptArray, names.CREW_PROMPTS, self._on_prompts, names.LATCHED
        )
        self._clock_read = self._next_report = 0.0
        self._has_van = mission.movement != "stations"
        self.create_timer(_STEP_SECONDS, self._step, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def destroy_node(self) -> None:
        for radio in self._radios:
            radio.close()
        super().destroy_node()

    def _on_goal(self, goal: Any) -> None:
        self._crew.drive_to((goal.pose.position.x, goal.pose.position.y))

    def _on_prompts(self, message: Any) -> None:
        self._crew.prompts = {own.vehicle: own.kind for own in message.prompts}

    def _step(self) -> None:
        now, steady = now_of(self), time.monotonic()
        seconds = max(now - self._clock_read, 0.0) if self._clock_read else 0.0
        self._clock_read = now
        for radio in self._radios:
            radio.drop_rate = self._settings["drop_rate"]
            radio.poll(steady)
        self._crew.advance(seconds * self._settings["time_scale"], steady)
        if self._has_van and steady >= self._next_report:
            self._next_report = steady + _REPORT_SECONDS
            state = VehicleState(self._ship, self._crew.position)
            self._states.publish(state_to_message(state, to_stamp(now)))


def main() -> None:
    run_node(Rehearsal)


if __name__ == "__main__":
    main()
