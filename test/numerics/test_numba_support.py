import json
import os
import subprocess
import sys

import pytest

from drone_mothership_planner.numerics.numba_support import SWITCH

# The orienteering kernels use all three of the private parts, and are the quickest to compile.
SEARCH = """
import json, sys
import numpy as np
from drone_mothership_planner.numerics.numba_support import SUPPORT
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.orienteering.own_tour import Errands, richest_order
from drone_mothership_planner.world.geometry import distance_table

generator = np.random.default_rng(1)
errands = Errands(generator.uniform(1, 9, 40), np.zeros(40, bool), np.ones(40))
seconds = distance_table(generator.uniform(0, 100, (42, 2)))
order = richest_order(Job(None, (), Budget(iterations=500)), errands, seconds, 300.0)
print(json.dumps([SUPPORT.has_shortcuts, any("numerics.references" in m for m in sys.modules), order]))
"""
REPORT = (
    "from drone_mothership_planner.numerics.numba_support import *; print(SUPPORT.has_shortcuts)"
)


def run(script, switch):
    environment = {**os.environ, SWITCH: switch, "PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True
    )


def test_a_kernel_gives_the_same_with_the_shortcuts_off():
    on, off = (json.loads(run(SEARCH, switch).stdout) for switch in ("on", "off"))
    assert (on[:2], off[:2]) == ([True, True], [False, False])
    assert 10 < len(on[2]) < 40
    assert off[2] == on[2]


@pytest.mark.parametrize(
    ("before", "switch", "warning"),
    [
        ("import numba.core.codegen as c; del c.JITCodeLibrary;", "on", "more slowly"),
        ("", "of", "should be on or off"),
    ],
)
def test_the_shortcuts_stand_aside_with_a_warning(before, switch, warning):
    done = run(before + REPORT, switch)
    assert done.stdout == "False\n"
    assert warning in done.stderr
