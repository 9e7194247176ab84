"""Runs a node as a program, and ends it cleanly however many signals arrive."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeVar

import rclpy
from rclpy.exceptions import InvalidNamespaceException, ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from drone_mothership_planner.model.errors import InvalidOptionError, MothershipError

NodeT = TypeVar("NodeT", bound=Node)

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_LINGER_SECONDS = 1.0


@contextmanager
def lone_node(name: str, namespace: str) -> Iterator[Node]:
    """Yields a node for a command that only publishes, and that Ctrl-C may simply end."""
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    with ExitStack() as stack:
        stack.callback(rclpy.try_shutdown)
        try:
            node = Node(name, namespace=namespace or None, start_parameter_services=False)
        except InvalidNamespaceException as error:
            raise InvalidOptionError(str(error)) from None
        stack.callback(node.destroy_node)
        yield node


def run_node(
    make_node: Callable[[], NodeT], wind_down: Callable[[NodeT], bool] = lambda _: False
) -> None:
    """Spins a node until a signal, and a little longer if `wind_down` has left it work to do."""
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
            _spin_once(executor, node)
        ends = time.monotonic() + _LINGER_SECONDS * wind_down(node)
        while time.monotonic() < ends:
            _spin_once(executor, node)
    finally:
        # Python restores the default handlers as it exits, and a late signal would then kill it.
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        node.destroy_node()
        executor.shutdown()
        rclpy.try_shutdown()


def _spin_once(executor: SingleThreadedExecutor, node: Node) -> None:
    try:
        executor.spin_once(timeout_sec=0.1)
    except rclpy_implementation.RCLError as error:
        # On a poor link an answer may find no way to its caller, which is no reason to end.
        if "failed to send" not in str(error).lower():
            raise
        node.get_logger().warning(f"a caller got no answer: {error}")
