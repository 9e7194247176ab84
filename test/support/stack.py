"""Our nodes in processes of their own, and a client in the test's."""

import re

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run the tests with `make test`")
pytest.importorskip("drone_mothership_planner.msg", reason="needs our messages: run `make test`")

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter

from drone_mothership_planner import msg, save_mission
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.client import PlannerClient
from drone_mothership_planner.ros.processes import node_process
from support import ROOT

PATIENCE = 300


def manual_block(words):
    """The one block of code in the ROS manual that has these words."""
    blocks = re.findall(r"^```\w+\n(.*?)^```", (ROOT / "docs" / "ros.md").read_text(), re.M | re.S)
    (block,) = (own for own in blocks if words in own)
    return block


class Stack:
    def __init__(self, exits, namespace, folder, mission, parameters):
        self._exits, self.namespace = exits, namespace
        self._log = folder / f"{namespace[1:]}.log"
        exits.callback(self._show_log)
        if mission:
            save_mission(mission, path := folder / f"{namespace[1:]}.json")
            parameters = {"mission_file": str(path), **parameters}
        # The other planners load when they are asked for, which spares each start a second.
        self._parameters = {"warm_planners": "fleet", **parameters}
        self.planner = self.run("planner", **self._parameters)
        self.client = exits.enter_context(PlannerClient(namespace, PATIENCE))
        self.node = self.client.node
        self.stamp, self._health = 0.0, {}
        self.node.create_subscription(
            DiagnosticArray, names.DIAGNOSTICS, self._on_health, names.RELIABLE
        )

    def restart_planner(self, **changes):
        """Kills the planner, which gets no chance to tidy up, and starts another."""
        self.planner.kill()
        self.planner.wait()
        readies = self.log.count("ready to plan")
        self._health.clear()
        self.planner = self.run("planner", **self._parameters | changes)
        return lambda: self.log.count("ready to plan") > readies

    def run(self, executable, launcher=(), **parameters):
        output = self._exits.enter_context(self._log.open("a"))
        return self._exits.enter_context(
            node_process(executable, self.namespace, parameters, output, launcher)
        )

    @property
    def log(self):
        return self._log.read_text()

    def wait(self, is_done, what="a condition", timeout=60):
        self.client.wait_until(is_done, what, timeout)

    def listen(self, kind, topic, qos=names.LATCHED):
        heard = []
        self.node.create_subscription(kind, topic, heard.append, qos)
        return heard

    def listen_for_plans(self):
        """Hears each plan once, though the node repeats one that is not yet acknowledged."""
        heard = []

        def note(plan):
            if all(plan.id != own.id for own in heard):
                heard.append(plan)

        self.node.create_subscription(msg.Plan, names.PLAN, note, names.LATCHED)
        return heard

    def latest(self, kind, topic):
        heard = self.listen(kind, topic)
        self.wait(lambda: heard, topic)
        return heard[-1]

    def publisher(self, kind, topic, qos=names.RELIABLE, listeners=1):
        publisher = self.node.create_publisher(kind, topic, qos)
        self.wait(
            lambda: publisher.get_subscription_count() >= listeners,
            f"a listener on {topic}",
            PATIENCE,
        )
        return publisher

    def call(self, kind, service, **fields):
        client = self.node.create_client(kind, service)
        self.wait(client.service_is_ready, service, PATIENCE)
        answer = client.call_async(kind.Request(**fields))
        self.wait(answer.done, service, PATIENCE)
        return answer.result()

    def set(self, node, **values):
        given = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
        return self.call(SetParameters, f"{node}/set_parameters", parameters=given).results[0]

    def health(self, part):
        """The latest diagnostics of the planner's `planning`, `vehicles` or `executor`."""
        if part not in self._health:
            self.wait(lambda: part in self._health, "diagnostics", PATIENCE)
        return self._health[part]

    def facts(self, part):
        return {pair.key: pair.value for pair in self.health(part).values}

    def _on_health(self, report):
        for status in report.status:
            if status.hardware_id == f"{self.namespace}/planner":
                self.stamp = report.header.stamp.sec
                self._health[status.name.rpartition(" ")[2]] = status

    def _show_log(self):
        print(self.log)
        assert "Traceback" not in self.log
