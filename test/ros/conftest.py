import itertools
import os
from contextlib import ExitStack

import pytest

_NUMBERS = itertools.count()


@pytest.fixture(scope="session")
def ros():
    import rclpy

    rclpy.init(args=[])
    yield
    rclpy.try_shutdown()


@pytest.fixture
def start(ros, tmp_path):
    """Starts a planner in a namespace of its own, and gives the `Stack` round it."""
    from support.stack import Stack

    with ExitStack() as exits:
        yield lambda mission=None, **parameters: Stack(
            exits, f"/test_{os.getpid()}_{next(_NUMBERS)}", tmp_path, mission, parameters
        )
