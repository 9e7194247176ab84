"""Missions over a link that drops packets. MOTHERSHIP_LOSSY_MISSIONS=20 makes it a measurement."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from support import lossy_link

MISSIONS = int(os.environ.get("MOTHERSHIP_LOSSY_MISSIONS", 0))
LINKS = 4


@pytest.fixture(autouse=True)
def _namespaces():
    if obstacle := lossy_link.obstacle():
        pytest.skip(obstacle)


def test_a_plan_that_does_not_arrive_is_shown_and_made_up_for():
    parameters = {"replan_time_limit": 0.2, "takeover_timeout": 1.0}
    (outcome,) = lossy_link.fly(
        percent=20, time_scale=60.0, is_cut_off=True, targets=12, parameters=parameters
    )
    assert "the executor did not take plan" in outcome["alarm"]
    assert min(outcome["dropped"]) > 0
    assert outcome["copies"] > 0
    assert outcome["replans"] >= 2
    assert (outcome["is_complete"], outcome["lost"]) == (True, [])


@pytest.mark.skipif(not MISSIONS, reason="a measurement: set MOTHERSHIP_LOSSY_MISSIONS")
def test_missions_that_lose_a_drone_are_completed():
    def fly(seeds):
        return lossy_link.fly(
            seeds=seeds, targets=16, percent=20, time_scale=25.0, is_cut_off=False
        )

    shares = (list(range(first, MISSIONS, LINKS)) for first in range(min(LINKS, MISSIONS)))
    with ThreadPoolExecutor(LINKS) as links:
        outcomes = [own for share in links.map(fly, shares) for own in share]
    assert [(own["is_complete"], len(own["lost"])) for own in outcomes] == [(True, 1)] * MISSIONS
