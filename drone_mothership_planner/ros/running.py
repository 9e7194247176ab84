"""Runs a node as a program, and ends it cleanly however many signals arrive."""

import signal
import sys
import threading
from collections.abc import Callable

import rclpy
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from drone_mothership_planner.model.errors import MothershipError

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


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
