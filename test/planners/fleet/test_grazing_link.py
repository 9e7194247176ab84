"""A line that runs along the edge of the link's range, beside a winding road."""

import numpy as np
import pytest

from drone_mothership_planner import solve
from support import assert_flyable, line, mission


def beside_a_winding_road(seed):
    along = np.arange(0, 9001, 60)
    aside = -np.random.default_rng(seed).uniform(0, 130, len(along)) * (np.arange(len(along)) % 2)
    road = line(*zip(along.tolist(), aside.tolist(), strict=True))
    feeder = line(*((x, 1900) for x in range(0, 9001, 300)))
    drone = {"count": 2, "endurance": 900, "link_range": 2000, "swap_time": 120}
    return mission(
        {"speed": 14, "stop_time": 120},
        drone,
        roads=[{"path": road}],
        targets=[{"id": "feeder", "lines": [feeder]}],
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_the_search_allows_for_the_bends_between_its_posts(seed):
    job = beside_a_winding_road(seed)
    plan = solve(job, "fleet", iterations=1000, threads=1)
    assert_flyable(job, plan)
    assert plan.unserved == ()
