"""The `mock_executor` node: flies each plan in the simulator, on the ROS clock."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.model.fleet import Fleet, MissionStatus, Order
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import unknown_name
from drone_mothership_planner.ros.conversions import now_of
from drone_mothership_planner.ros.executor_base import RATE, TIME_SCALE, ExecutorNode
from drone_mothership_planner.ros.parameters import Setting
from drone_mothership_planner.ros.running import run_node
from drone_mothership_planner.simulate.faults import Faults
from drone_mothership_planner.simulate.simulation import Simulation

SETTINGS = {
    "time_scale": TIME_SCALE,
    "rate": RATE,
    "slowness": Setting(1.0, "Fault: how many times as long travel takes", (1, 100)),
    "drain": Setting(1.0, "Fault: how many times as fast batteries drain", (0.01, 100)),
    "lost_drone": Setting("", "Fault: the id of a drone to lose, or `any`"),
    "fault_time": Setting(
        0.0, "Seconds into the mission at which those begin; -1 for a random time", (-1, 1e9)
    ),
    "drop_rate": Setting(0.0, "Fault: the share of reports that are not sent", (0, 1)),
    "seed": Setting(0, "For the faults that are drawn at random", (0, 2**31 - 1), is_fixed=True),
}


class _Takeover(NamedTuple):
    """A plan that takes over at a time of the simulation."""

    id: str
    fleet: Fleet
    plan: Plan
    begins: float


class MockExecutor(ExecutorNode):
    def __init__(self) -> None:
        super().__init__("mock_executor", SETTINGS)
        self._rng = np.random.default_rng(self.settings["seed"])
        self._flight: Simulation | None = None
        self._takeovers: list[_Takeover] = []
        self._plan_id, self._clock_read = "", 0.0
        self._drones: list[str] = []
        self._random_fault = "", 0.0

    def take(self, order: Order) -> None:
        if self._flight and order.id in (self._plan_id, *(own.id for own in self._takeovers)):
            return
        self._advance()
        lead = (order.start - now_of(self)) * self.settings["time_scale"]
        if self._flight and order.replaces:
            self._flight.check_fit(order.fleet, order.plan)
            begins = self._flight.time + lead
            self._takeovers = [own for own in self._takeovers if own.begins < begins]
            self._takeovers.append(_Takeover(order.id, order.fleet, order.plan, begins))
        else:
            self._start(_Takeover(order.id, order.fleet, order.plan, lead))

    def _start(self, order: _Takeover) -> None:
        """Starts to fly a fresh plan, or one that this node has missed the beginning of."""
        self._flight = flight = Simulation(order.fleet, order.plan)
        self._takeovers, self._plan_id, self._clock_read = [], order.id, now_of(self)
        self._drones = [drone.id for drone in order.fleet.drones]
        flying = sorted({sortie.drone for sortie in order.plan.sorties}) or [""]
        self._random_fault = (
            str(self._rng.choice(flying)),
            self._rng.uniform(0.2, 0.6) * order.plan.summary.makespan,
        )
        if (lost := self.settings["lost_drone"]) not in ("", "any", *self._drones):
            self.get_logger().error(f"lost_drone: {unknown_name('drone', lost, self._drones)}")
        flight.faults = self._faults()
        flight.advance_to(max(-order.begins, 0.0))

    def _faults(self) -> Faults:
        lost, since = self.settings["lost_drone"], self.settings["fault_time"]
        lost = self._random_fault[0] if lost == "any" and lost not in self._drones else lost
        since = self._random_fault[1] if since < 0 else since
        return Faults(self.settings["slowness"], self.settings["drain"], {lost: since}, since)

    def _advance(self) -> None:
        """Flies on to the present. A clock that jumps back, or is first set, moves no vehicle."""
        now, flight = now_of(self), self._flight
        seconds = max(now - self._clock_read, 0) if self._clock_read else 0.0
        self._clock_read = now
        if not flight:
            return
        flight.faults = self._faults()
        goal = flight.time + seconds * self.settings["time_scale"]
        while self._takeovers and self._takeovers[0].begins <= goal:
            order = self._takeovers.pop(0)
            flight.advance_to(max(order.begins, flight.time))
            flight.follow(order.fleet, order.plan, order.begins)
            self._plan_id = order.id
        flight.advance_to(goal)

    def tick(self) -> None:
        self._advance()
        if not (flight := self._flight):
            return
        for state in flight.vehicles():
            if self._rng.random() >= self.settings["drop_rate"]:
                self.publish_state(state, self._clock_read)
        status = MissionStatus(
            self._plan_id,
            "running" if self._takeovers else flight.state,
            list(dict.fromkeys(flight.served)),
            "; ".join(flight.troubles),
            flight.plan_time,
            self.settings["time_scale"],
            {"packs": packs} if (packs := flight.packs()) else {},
        )
        if self._rng.random() >= self.settings["drop_rate"]:
            self.publish_status(status, self._clock_read)


def main() -> None:
    run_node(MockExecutor)


if __name__ == "__main__":
    main()
