"""Our nodes in processes of their own, and a client in the test's."""

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run the tests with `make test`")
pytest.importorskip("drone_mothership_planner.msg", reason="needs our messages: run `make test`")

from drone_mothership_planner import save_mission
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.client import PlannerClient
from drone_mothership_planner.ros.processes import node_process

PATIENCE = 300


class Stack:
    def __init__(self, exits, namespace, folder, mission, parameters):
        self._exits, self.namespace = exits, namespace
        self._log = folder / f"{namespace[1:]}.log"
        exits.callback(self._show_log)
        if mission:
            save_mission(mission, path := folder / f"{namespace[1:]}.json")
            parameters = {"mission_file": str(path), **parameters}
        self.planner = self.run("planner", **parameters)
        self.client = exits.enter_context(PlannerClient(namespace, PATIENCE))
        self.node = self.client.node

    def run(self, executable, **parameters):
        output = self._exits.enter_context(self._log.open("a"))
        return self._exits.enter_context(
            node_process(executable, self.namespace, parameters, output)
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

    def _show_log(self):
        print(self.log)
        assert "Traceback" not in self.log
