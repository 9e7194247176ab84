import gc
import itertools
import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support")

# Before any node starts: traffic stays on loopback, in a domain of this process's own.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_DOMAIN_ID"] = str(60 + os.getpid() % 40)
# Idle threads of the linear algebra spin, in every process, on cores that other tests need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As in the command: collecting among the libraries' objects is otherwise much of the time.
gc.set_threshold(500_000)

_SHARED = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", derandomize=True, max_examples=150, **_SHARED)
settings.register_profile("thorough", max_examples=3000, **_SHARED)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))

_NUMBERS = itertools.count()
# The parts with the longest files start first, so that no core is idle at the end.
_SLOW_PARTS = (
    *("live", "report", "planners", "ros", "test_tutorials", "release", "cli", "crews", "mavlink"),
    *("sizing", "areas", "test_limits", "test_manual", "formats", "search", "benchmarks"),
)


def pytest_collection_modifyitems(items):
    rank = {part: number for number, part in enumerate(_SLOW_PARTS)}
    folder = Path(__file__).parent

    def rank_of(item):
        return rank.get(item.path.relative_to(folder).parts[0].removesuffix(".py"), len(rank))

    items.sort(key=rank_of)


@pytest.fixture(scope="session")
def ros(tmp_path_factory):
    import rclpy

    # The nodes' logs and state files.
    os.environ["ROS_HOME"] = str(tmp_path_factory.mktemp("ros_home"))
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
