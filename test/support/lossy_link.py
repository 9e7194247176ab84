"""Flies a mission with the planner and the executor on either end of a link that drops packets.

It runs in a network namespace of its own and makes a second, so nothing leaves them or outlives it.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from itertools import pairwise
from pathlib import Path

ISOLATED = ["unshare", "--map-root-user", "--net"]
_RULES = """flush ruleset
table netdev link {{
  chain arriving {{
    type filter hook ingress device {device} priority 0
    ip protocol udp numgen random mod 100 >= {kept} counter drop
  }}
}}"""


def obstacle():
    """Returns why this machine cannot run it, if it cannot."""
    if missing := [tool for tool in ("unshare", "nsenter", "ip", "nft") if not shutil.which(tool)]:
        return f"needs {', '.join(missing)}, from util-linux, iproute2 and nftables"
    trial = subprocess.run(
        [*ISOLATED, "sh", "-c", "ip link add near type veth peer far && nft -f -"],
        input=_RULES.format(device="near", kept=80),
        capture_output=True,
        text=True,
    )
    return f"cannot make a lossy network namespace: {trial.stderr}" if trial.returncode else None


def fly(**settings):
    """Returns the outcome of a mission for each of some `seeds`, flown in turn by the same two nodes."""
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        # Shared memory would go round the link.
        "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",
    }
    command = [*ISOLATED, sys.executable, "-m", __name__, json.dumps(settings)]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        lines = [print(line, end="", flush=True) or line for line in process.stdout]
    assert process.returncode == 0
    return [json.loads(line) for line in lines if line.startswith("{")]


class Link:
    """A veth pair. Losses are of IP packets, so a message is lost with any of its fragments."""

    def __init__(self, far_pid):
        self.far = ["nsenter", f"--net=/proc/{far_pid}/ns/net"]
        self._ends = {"near": [], "far": self.far}
        self._run("near", f"ip link add near type veth peer far netns {far_pid}")
        for number, end in enumerate(self._ends, 1):
            self._run(end, "ip link set lo up")
            self._run(end, f"ip address add 192.0.2.{number}/24 dev {end}")
            self._run(end, f"ip link set {end} up")
            self._run(end, f"ip route add 224.0.0.0/4 dev {end}")

    def lose(self, to_executor, to_planner):
        for end, percent in (("far", to_executor), ("near", to_planner)):
            self._run(end, "nft -f -", _RULES.format(device=end, kept=100 - percent))

    def dropped(self):
        listed = (self._run(end, "nft list ruleset") for end in self._ends)
        return [int(text.partition("packets")[2].split()[0]) for text in listed]

    def _run(self, end, command, text=None):
        words = [*self._ends[end], *command.split()]
        return subprocess.run(
            words, input=text, stdout=subprocess.PIPE, text=True, check=True
        ).stdout


@contextmanager
def _link():
    links = json.loads(subprocess.check_output(["ip", "-json", "link"]))
    assert not any("UP" in own["flags"] for own in links), "this needs a new network namespace"
    holder = ["unshare", "--net", "sh", "-c", "echo; exec cat"]
    with subprocess.Popen(holder, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as far:
        far.stdout.readline()
        yield Link(far.pid)


class _Trial:
    """In each mission a drone is lost by chance or, if it `is_cut_off`, no replan gets through
    until that is noticed.
    """

    def __init__(self, stack, link, seed, percent, time_scale, is_cut_off):
        from drone_mothership_planner import msg
        from drone_mothership_planner.ros import names

        self._stack, self._link, self._percent = stack, link, percent
        self._is_cut_off, self._patience = is_cut_off, 120 + 6000 / time_scale
        link.lose(percent, percent)
        self._plans = stack.listen(msg.Plan, names.PLAN, names.RELIABLE)
        self._statuses = stack.listen(msg.MissionStatus, names.MISSION_STATUS, names.BEST_EFFORT)
        self._states = stack.listen(msg.VehicleState, names.VEHICLE_STATES, names.BEST_EFFORT)
        faults = {} if is_cut_off else {"lost_drone": "any", "fault_time": -1.0, "drain": 1.2}
        stack.run("mock_executor", link.far, time_scale=time_scale, rate=5.0, seed=seed, **faults)
        stack.wait(lambda: stack.node.count_publishers("/lossy/mission_status"), timeout=300)

    def fly(self, job, seed):
        stack, statuses = self._stack, self._statuses
        # The report of the last mission's last landing may have been lost.
        since = len(statuses)
        stack.wait(lambda: not since or len(statuses) > since + 10)
        for heard in (self._plans, statuses, self._states):
            heard.clear()
        stack.client.plan(job, iterations=1000, seed=seed)
        alarm = self._cut_off() if self._is_cut_off else ""

        def has_ended():
            last = statuses[-1] if statuses else None
            is_over = last and last.plan_id == stack.client.plan_id and last.state == last.COMPLETED
            return bool(is_over) and len(last.served) == len(job.targets)

        with suppress(TimeoutError):
            stack.wait(has_ended, timeout=self._patience)
        states = [own for own in self._states if own.id in {drone.id for drone in job.aircraft}]
        return {
            "is_complete": has_ended(),
            "lowest_battery": min(own.battery for own in states if own.state == own.AIRBORNE),
            "lost": sorted({own.id for own in states if own.state == own.LOST}),
            **self._deliveries(),
            "dropped": self._link.dropped(),
            "alarm": alarm,
        }

    def _cut_off(self):
        stack = self._stack
        stack.wait(lambda: stack.health("executor").message.endswith("is being flown"), timeout=300)
        self._link.lose(100, self._percent)
        stack.client.replan()
        stack.wait(lambda: stack.health("executor").level == stack.health("executor").ERROR)
        alarm = stack.health("executor").message
        self._link.lose(self._percent, self._percent)
        return alarm

    def _deliveries(self):
        from drone_mothership_planner.ros.conversions import to_seconds

        replans = {own.id: own for own in self._plans if own.replaces}
        late, again = {}, set()
        for before, after in pairwise(self._statuses):
            if before.plan_id != after.plan_id and (plan := replans.get(after.plan_id)):
                # The executor's last word on the plan before shows how late it was at least.
                late[plan.id] = to_seconds(before.header.stamp) - to_seconds(plan.start_time)
                again |= {p.target for s in plan.sorties for p in s.waypoints} & set(before.served)
        return {
            "replans": len(replans),
            "missed": len(replans) - len(late),
            "late": sorted(round(own, 2) for own in late.values() if own > 0),
            "planned_again": len(again),
            "copies": len(self._plans) - len({own.id for own in self._plans}),
        }


def _main(seeds=(0,), targets=None, parameters=None, **settings):
    with ExitStack() as exits:
        link = exits.enter_context(_link())
        os.environ["ROS_HOME"] = folder = exits.enter_context(tempfile.TemporaryDirectory())
        import rclpy

        from support.faults import SURVEY
        from support.stack import Stack

        rclpy.init(args=[])
        parameters = {"auto_replan": True, "threads": 1, **(parameters or {})}
        trial = _Trial(
            Stack(exits, "/lossy", Path(folder), None, parameters), link, seeds[0], **settings
        )
        for seed in seeds:
            # A drone that was lost stays lost, so each mission has new ones.
            drones = [SURVEY.drones[0].replace(id=f"hawk{seed}")]
            job = SURVEY.replace(drones=drones, targets=SURVEY.targets[:targets])
            print(json.dumps(trial.fly(job, seed)), flush=True)


if __name__ == "__main__":
    _main(**json.loads(sys.argv[1]))
