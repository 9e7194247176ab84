"""Runs a node as a program, and ends it cleanly however many signals arrive."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import rclpy
from rclpy.exceptions import InvalidNamespaceException, ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from drone_mothership_planner.model.errors import InvalidOptionError, MothershipError

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def lone_node(name: str, namespace: str) -> Iterator[Node]:
    """Yields a node for a command that only publishes, and that Ctrl-C may simply end."""
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = Node(name, namespace=namespace or None, start_parameter_services=False)
    except InvalidNamespaceException as error:
        raise InvalidOptionError(str(error)) from None
    try:
        yield node
    finally:
        node.destroy_node()
        rclpy.try_shutdown()


def run_node(make_node: Callable[[], Node]) -> None:
    stop = threading.Event()
    for number in _SIGNALS:
        signal.signal(number, lambda *_: stop.set())
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    executor = SingleThreadedExecutor()
    try:
        node = make_node()
    except (MothershipError, ParameterException) as error:
        rclpy.logging.get_logger("drone_mothership_planner").fatal(str(error))
        sys.exit(2)
    executor.add_node(node)
    try:
        while not stop.is_set():
            executor.spin_once(timeout_sec=0.1)
    finally:
        # Python restores the default handlers as it exits, and a late signal would then kill it.
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        node.destroy_node()
        executor.shutdown()
        rclpy.try_shutdown()
