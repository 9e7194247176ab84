"""The search's estimates of a scan that is cut into pieces, against the exact times."""

import pytest

from drone_mothership_planner.schedule.routing import Flight, Routing, Visit
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.search.arc_routing.pieces import in_pieces
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.routings import state_of
from drone_mothership_planner.search.lns.search import LnsSearcher
from drone_mothership_planner.world.world import World
from support import line, mission, xy

DRONE = {"speed": 14, "endurance": 1000, "altitude": 50, "acceleration": 1, "link_range": 2000}
WIRE = {"id": "wire", "lines": [line((0, 100), (6000, 100))]}


@pytest.mark.parametrize("east", [-6, 0, 6])
def test_flying_on_from_piece_to_piece_is_timed_as_one_scan(east):
    ship = {"speed": 30, "end": xy(6000)}
    world = World(mission(ship, DRONE, targets=[WIRE], wind={"east": east}))
    ends, scan = [world.first, world.last], Visit(0, ((0.0, 100.0), (6000.0, 100.0)), 0)
    whole = Routing.in_sequence([(ends[0], Flight(0, (scan,)), ends[1])])
    exact = timetable(world, whole)
    cut, tasks = in_pieces(world, whole)
    assert len(tasks[0]) > 10
    problem = Problem.of(world, tasks[0], ends)
    searcher = LnsSearcher(problem, state_of(problem, cut), 0, 0)
    state = searcher.search.current
    assert state.totals["makespan"] == pytest.approx(exact.makespan, rel=0.01)
    # The link is judged by where the drone is when.
    last_fix = searcher.data.deck.link.fixes[state.sorties["last_fix"][0]]
    assert last_fix["arrive"] == pytest.approx(exact.makespan, rel=0.01)
