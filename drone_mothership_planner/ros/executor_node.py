"""The `mock_executor` node: flies each plan in the simulator, on the ROS clock."""

from typing import Any, NamedTuple

import numpy as np
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from drone_mothership_planner import msg
from drone_mothership_planner.model.errors import MothershipError
from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import unknown_name
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import (
    from_message,
    now_of,
    state_to_message,
    to_seconds,
    to_stamp,
)
from drone_mothership_planner.ros.parameters import Parameters, Setting
from drone_mothership_planner.ros.running import run_node
from drone_mothership_planner.simulate.faults import Faults
from drone_mothership_planner.simulate.simulation import Simulation

SETTINGS = {
    "time_scale": Setting(1.0, "Seconds of the plan in each second of the ROS clock", (0.001, 1e6)),
    "rate": Setting(10.0, "Reports a second", (0.1, 200), is_fixed=True),
    "slowness": Setting(1.0, "Fault: how many times as long travel takes", (1, 100)),
    "drain": Setting(1.0, "Fault: how many times as fast batteries drain", (0.01, 100)),
    "lost_drone": Setting("", "Fault: the id of a drone to lose, or `any`"),
    "fault_time": Setting(
        0.0, "Seconds into the mission at which those begin; -1 for by chance", (-1, 1e9)
    ),
    "drop_rate": Setting(0.0, "Fault: the share of reports that are not sent", (0, 1)),
    "seed": Setting(0, "For the faults that are left to chance", (0, 2**31 - 1), is_fixed=True),
}
_STATES = {
    "running": msg.MissionStatus.RUNNING,
    "completed": msg.MissionStatus.COMPLETED,
    "failed": msg.MissionStatus.FAILED,
}


class _Order(NamedTuple):
    """A plan that takes over at a time of the simulation."""

    id: str
    fleet: Fleet
    plan: Plan
    begins: float


class MockExecutor(Node):
    def __init__(self) -> None:
        super().__init__("mock_executor")
        self._settings = Parameters(self, SETTINGS)
        self._rng = np.random.default_rng(self._settings["seed"])
        self._flight: Simulation | None = None
        self._orders: list[_Order] = []
        self._plan_id, self._clock_read = "", 0.0
        self._drones: list[str] = []
        self._by_chance = "", 0.0
        self._states = self.create_publisher(msg.VehicleState, names.VEHICLE_STATES, names.RELIABLE)
        self._status = self.create_publisher(msg.MissionStatus, names.MISSION_STATUS, names.LATCHED)
        self.create_subscription(msg.Plan, names.PLAN, self._on_plan, names.LATCHED)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(1 / self._settings["rate"], self._tick, clock=steady)

    def _on_plan(self, message: Any) -> None:
        if message.id == self._plan_id and self._flight:
            return
        self._advance()
        start = to_seconds(message.start_time)
        made = to_seconds(message.header.stamp)
        # If the clock has jumped back since the plan was made, it has not been waiting.
        lead = (start - max(now_of(self), made)) * self._settings["time_scale"]
        try:
            fleet = from_message(Fleet, message.fleet)
            plan = from_message(Plan, message)
            if self._flight and message.replaces:
                self._flight.check_fit(fleet, plan)
                begins = self._flight.time + lead
                self._orders = [order for order in self._orders if order.begins < begins]
                self._orders.append(_Order(message.id, fleet, plan, begins))
            else:
                self._start(_Order(message.id, fleet, plan, lead))
        except MothershipError as error:
            self.get_logger().error(f"plan {message.id} was not used: {error}")
        self._tick()

    def _start(self, order: _Order) -> None:
        """Starts to fly a fresh plan, or one that this node has missed the beginning of."""
        self._flight = flight = Simulation(order.fleet, order.plan)
        self._orders, self._plan_id, self._clock_read = [], order.id, now_of(self)
        self._drones = [drone.id for drone in order.fleet.drones]
        flying = sorted({sortie.drone for sortie in order.plan.sorties}) or [""]
        self._by_chance = (
            str(self._rng.choice(flying)),
            self._rng.uniform(0.2, 0.6) * order.plan.summary.makespan,
        )
        if (lost := self._settings["lost_drone"]) not in ("", "any", *self._drones):
            self.get_logger().error(f"lost_drone: {unknown_name('drone', lost, self._drones)}")
        flight.faults = self._faults()
        flight.advance_to(max(-order.begins, 0.0))

    def _faults(self) -> Faults:
        lost, since = self._settings["lost_drone"], self._settings["fault_time"]
        lost = self._by_chance[0] if lost == "any" and lost not in self._drones else lost
        since = self._by_chance[1] if since < 0 else since
        return Faults(self._settings["slowness"], self._settings["drain"], {lost: since}, since)

    def _advance(self) -> None:
        """Flies on to the present. A clock that jumps back, or is first set, moves no vehicle."""
        now, flight = now_of(self), self._flight
        seconds = max(now - self._clock_read, 0) if self._clock_read else 0.0
        self._clock_read = now
        if not flight:
            return
        flight.faults = self._faults()
        goal = flight.time + seconds * self._settings["time_scale"]
        while self._orders and self._orders[0].begins <= goal:
            order = self._orders.pop(0)
            flight.advance_to(max(order.begins, flight.time))
            flight.follow(order.fleet, order.plan, order.begins)
            self._plan_id = order.id
        flight.advance_to(goal)

    def _tick(self) -> None:
        self._advance()
        if not (flight := self._flight):
            return
        stamp = to_stamp(self._clock_read)
        for state in flight.vehicles():
            if self._rng.random() >= self._settings["drop_rate"]:
                self._states.publish(state_to_message(state, stamp))
        status = msg.MissionStatus(
            plan_id=self._plan_id,
            state=_STATES["running" if self._orders else flight.state],
            served=list(dict.fromkeys(flight.served)),
            message="; ".join(flight.troubles),
            elapsed=flight.plan_time,
            time_scale=self._settings["time_scale"],
        )
        status.header.stamp = stamp
        if self._rng.random() >= self._settings["drop_rate"]:
            self._status.publish(status)


def main() -> None:
    run_node(MockExecutor)


if __name__ == "__main__":
    main()
