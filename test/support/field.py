"""An executor, stand-in drones and their crew on one clock that the test moves.

Every message is still packed to bytes and parsed, but with no socket, so a day passes in a second.
"""

import math
import random
import socket
from collections import deque
from contextlib import suppress
from pathlib import Path

from pymavlink.dialects.v20 import common

from drone_mothership_planner import solve
from drone_mothership_planner.live.loop import Cause, ReplanningLoop, ReplanParams
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.live.watch import Tolerances
from drone_mothership_planner.mavlink.executor import Clocks, Executor
from drone_mothership_planner.mavlink.link import Link
from drone_mothership_planner.mavlink.prompts import Prompter
from drone_mothership_planner.mavlink.rehearsal.crew import Crew
from drone_mothership_planner.mavlink.reports import Reporter
from drone_mothership_planner.mavlink.settings import Settings
from drone_mothership_planner.mavlink.transports import Transport
from drone_mothership_planner.model.fleet import Fleet, Order, VehicleState
from support import point
from support.exported import van_job

SEARCH = {"iterations": 60, "threads": 1}
HARMLESS = {
    ("HEARTBEAT", None),
    *((f"MISSION_{name}", None) for name in ("COUNT", "ITEM_INT", "REQUEST_LIST", "REQUEST_INT")),
    *((f"MISSION_{name}", None) for name in ("ACK", "SET_CURRENT")),
    ("COMMAND_LONG", common.MAV_CMD_SET_MESSAGE_INTERVAL),
    ("COMMAND_LONG", common.MAV_CMD_DO_SET_MISSION_CURRENT),
}


def masts(drone=None, ship=None, **settings):
    """Three masts in a row, which one drone does in a sortie from the van's start."""
    targets = [
        point(name, x, 200, service_time=20) for name, x in (("a", 0), ("b", 250), ("c", 500))
    ]
    return van_job(drone, ship, **{"targets": targets, **settings})


class Wire(Transport):
    """`tamper` may change the fields of a message from the vehicle, or return False to lose it.

    The link is cut once the vehicle has had `packets_left` more of the mission protocol.
    """

    def __init__(self, copter, system, field):
        self.copter, self.drop_rate, self.tamper = copter, 0.0, lambda name, fields: None
        self._field, self._rng, self._inbox = field, random.Random(system), deque()
        self._codec, self.sent = common.MAVLink(None, system, 1), []
        self.packets_left = math.inf
        copter.send = self.emit

    def emit(self, name, fields, system=None):
        kind = getattr(common, f"MAVLink_{name.lower()}_message")
        fields = {key: math.nan if own is None else own for key, own in fields.items()}
        if self.tamper(name, fields) is not False and self._gets_through():
            message = kind(*(fields.get(key, 0) for key in kind.fieldnames))
            self._inbox.append(
                message.pack(common.MAVLink(None, system, 1) if system else self._codec)
            )

    def _gets_through(self):
        return self.packets_left and self._rng.random() >= self.drop_rate

    def receive(self):
        for _ in range(len(self._inbox)):
            yield self._inbox.popleft()

    def send(self, data):
        (message,) = self._codec.parse_buffer(data)
        self.sent.append(message)
        if self._gets_through():
            self.packets_left -= message.get_type().startswith("MISSION")
            fields = {key: None if own != own else own for key, own in message.to_dict().items()}
            self.copter.receive(message.get_type(), fields, self._field.now)

    def close(self):
        pass

    @property
    def uploads(self):
        return sum(own.get_type() == "MISSION_COUNT" for own in self.sent)


class Field:
    """The planner's own loop follows the executor's reports. `obeys` lists the prompts acted on."""

    def __init__(self, job, autopilots=("px4",), state_file=None, **settings):
        self.job, self.now, self.step = job, 1000.0, 1.0
        self._settings, self._state_file = Settings(**settings), state_file
        self.crew, self.obeys, self.is_van_heard = Crew(job), {"launch", "swap", "drive"}, True
        self.wires = {
            drone.id: Wire(self.crew.add_copter(drone.id, kind == "ardupilot"), system, self)
            for system, (drone, kind) in enumerate(zip(job.aircraft, autopilots, strict=False), 1)
        }
        self.wire = next(iter(self.wires.values()))
        self.copter = self.wire.copter
        self.situation, self.orders, self.said = Situation(job), [], []
        self.prompts, self.states, self.status, self.each_step = {}, {}, None, lambda: None
        params = ReplanParams(SEARCH, 1.0, 5.0, Tolerances())
        self.loop = ReplanningLoop(self.situation, lambda: params, lambda: self.now, self._deliver)
        self.restart()

    def restart(self):
        """Starts a new executor, with no chance for the last one to tidy up."""
        links = {name: Link(wire, None, 5.0) for name, wire in self.wires.items()}
        for wire in self.wires.values():
            list(wire.receive())
        clocks = Clocks(lambda: self.now, lambda: self.now)
        self.executor = Executor(self.job, links, self._settings, clocks, self._state_file)
        self._prompter, self.reporter = Prompter(self.executor), Reporter(self.executor)

    def plan(self, plan=None):
        plan = plan or solve(self.job, "fleet", **SEARCH)
        self._deliver(self.loop.issue(Basis(self.job, self.job), plan))
        return plan

    def replan(self, *added):
        if added:
            self.situation.replace(targets=[*self.situation.mission.targets, *added])
            self.executor.set_targets(self.situation.mission.targets)
        outcome = self.loop.replan(Cause("asked for"))
        assert isinstance(outcome, str), outcome
        return self.orders[-1]

    def _deliver(self, issued):
        fleet = Fleet.of(issued.basis.mission)
        self.orders.append(Order(issued.id, fleet, issued.plan, issued.start, issued.replaces))
        self.executor.take(self.orders[-1])

    def run(self, seconds):
        until = self.now + seconds
        self.until(lambda: self.now >= until, seconds + 1)

    def until(self, is_done, seconds=3000):
        deadline = self.now + seconds
        while not is_done():
            assert self.now < deadline, "\n".join(self.said[-12:])
            self._tick()

    def until_told(self, kind, vehicle="hawk"):
        self.until(lambda: self.kind(vehicle) == kind)
        return self.prompts[vehicle].text

    def finish(self, seconds=3000):
        latest = self.orders[-1].id
        self.until(
            lambda: (
                self.status and self.status.plan_id == latest and self.status.state != "running"
            ),
            seconds,
        )
        assert all(wire.copter.heard <= HARMLESS for wire in self.wires.values())
        return self.status.state, sorted(self.status.served)

    def kind(self, vehicle="hawk"):
        return self.prompts[vehicle].kind if vehicle in self.prompts else None

    def health(self, part):
        return next(own for own in self.reporter.health() if own.part == part)

    def _tick(self):
        self.now += self.step
        self.crew.advance(self.step, self.now)
        ship = self.job.mothership.id
        if self.is_van_heard and self.job.movement != "stations":
            self.executor.note_mothership(self.crew.position)
            self.situation.sightings.add(VehicleState(ship, self.crew.position), self.now)
        self.executor.poll()
        self.executor.decide()
        for state, age in self.reporter.states():
            self.states[state.id] = state, self.now - age
            self.situation.sightings.add(state, self.now - age)
        if status := self.reporter.status():
            self.situation.note_status(status.plan_id, status.served, self.now, status.elapsed, 1.0)
        self.status, prompts = status, self._prompter.prompts()
        self.said += [f"{self.now}: {p.text}" for p in prompts if p not in self.prompts.values()]
        self.prompts = {own.vehicle: own for own in prompts}
        self.crew.prompts = {own.vehicle: own.kind for own in prompts if own.kind in self.obeys}
        if (goal := self.executor.mothership.goal) and "drive" in self.obeys:
            self.crew.drive_to(goal.point)
        self.loop.read_clock()
        if self.now % 4 == 0:
            self.situation.follow(5.0)
        self.each_step()


def free_port():
    """Returns a UDP port that the system has just found free."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def sockets_of(pid):
    """Returns the local host and port of each of a process's internet sockets."""
    own = set()
    for file in Path(f"/proc/{pid}/fd").iterdir():
        with suppress(OSError):
            own.add(str(file.readlink()))
    found = set()
    for table in Path(f"/proc/{pid}/net").glob("[tu][cd]p*"):
        for _, local, *_, inode in (row.split()[:10] for row in table.read_text().splitlines()[1:]):
            if f"socket:[{inode}]" in own:
                host, port = local.split(":")
                found.add((".".join(map(str, bytes.fromhex(host)[::-1])), int(port, 16)))
    return found
