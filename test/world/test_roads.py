from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse import csgraph

from drone_mothership_planner import InfeasibleError, InvalidInputError
from drone_mothership_planner.world.notices import notices
from drone_mothership_planner.world.proofs import unreachable_targets
from drone_mothership_planner.world.world import World
from support import line, mission, point, xy


def times_between_locations(**settings):
    world = World(mission(**settings))
    return world.ground.travel_times([places[0] for places in world.location_places])


def test_a_one_way_road_sends_the_way_back_round_the_block():
    times = times_between_locations(
        roads=[
            {"path": line((0, 0), (100, 0)), "oneway": True},
            {"path": line((100, 0), (100, 50), (0, 50), (0, 0))},
        ],
        locations=[point("a", 20), point("b", 80)],
    )
    assert times[0, 1] == pytest.approx(60 / 5)
    assert times[1, 0] == pytest.approx(240 / 5)


def test_a_limit_slows_the_mothership_but_never_speeds_it_up():
    roads = [
        {"path": line((0, 0), (100, 0)), "speed": 2},
        {"path": line((100, 0), (200, 0)), "speed": 50},
    ]
    times = times_between_locations(roads=roads, locations=[point("a", 0), point("b", 200)])
    assert times[0, 1] == pytest.approx(100 / 2 + 100 / 5)


def test_metres_are_those_of_the_fastest_way():
    roads = [
        {"path": line((0, 0), (100, 0)), "speed": 1},
        {"path": line((0, 0), (0, 40), (100, 40), (100, 0))},
    ]
    world = World(mission(roads=roads, ship={"end": xy(100)}))
    seconds, metres = world.ground.travel_tables([world.first, world.last])
    assert (seconds[0, 1], metres[0, 1]) == pytest.approx((36, 180))
    assert world.ground.drives([world.first, world.last])[0].bends.tolist() == [[0, 40], [100, 40]]


def test_roads_that_cross_without_a_shared_vertex_do_not_join():
    world = World(
        mission(
            roads=[{"path": line((0, 0), (900, 0))}, {"path": line((500, -300), (500, 300))}],
            locations=[point("over", 500, 300)],
        )
    )
    assert world.location_places == [[]]
    assert "over" in next(notices(world))


def test_snapping_passes_over_fragments_dead_ends_and_motorways():
    roads = [
        {"path": line((0, 0), (500, 0), (1000, 0))},
        {"path": line((190, 31), (210, 31))},
        {"path": line((500, 0), (500, 35), (600, 35)), "oneway": True},
        {"path": line((1000, 0), (1000, 32), (800, 32)), "stopping": False},
    ]
    world = World(
        mission(
            roads=roads,
            locations=[point(name, x, 30) for name, x in (("a", 200), ("b", 590), ("c", 850))],
        )
    )
    assert [places[0].xy for places in world.location_places] == [(200, 0), (590, 0), (850, 0)]


def test_the_start_prefers_the_network_to_a_nearer_fragment():
    roads = [{"path": line((-5, 1), (5, 1))}, {"path": line((0, 20), (900, 20))}]
    assert World(mission(roads=roads)).first.xy == (0, 20)


def test_a_start_far_from_every_road_is_refused_with_the_distance():
    with pytest.raises(
        InvalidInputError, match=r"`mothership.start` is 80 m from the nearest road"
    ):
        World(mission(roads=[{"path": line((0, 80), (900, 80))}]))


def test_an_end_against_the_only_one_way_road_is_proven_unreachable():
    with pytest.raises(InfeasibleError, match="no road leads"):
        World(
            mission(
                ship={"end": xy(-500)}, roads=[{"path": line((-500, 0), (500, 0)), "oneway": True}]
            )
        )


@pytest.mark.parametrize("seed", range(10))
def test_times_agree_with_a_search_over_every_vertex(seed):
    rng = np.random.default_rng(seed)
    points = rng.integers(-900, 900, (25, 2))
    points[0] = 0
    ways = [np.append(np.arange(12), 0), *(rng.choice(25, 3, replace=False) for _ in range(8))]
    roads = [
        {
            "path": line(*points[way]),
            "oneway": bool(rng.random() < 0.5),
            "speed": int(rng.integers(1, 6)),
        }
        for way in ways
    ]
    arcs = np.full((25, 25), np.inf)
    for way, road in zip(ways, roads, strict=True):
        for a, b in pairwise(way):
            for tail, head in [(a, b)] if road["oneway"] else [(a, b), (b, a)]:
                arcs[tail, head] = min(
                    arcs[tail, head], np.hypot(*(points[a] - points[b])) / road["speed"]
                )
    times = times_between_locations(
        roads=roads, locations=[point(f"v{n}", *points[n]) for n in range(12)]
    )
    assert times == pytest.approx(csgraph.floyd_warshall(arcs)[:12, :12], abs=1e-6)


def test_the_start_stays_on_its_own_road_beside_a_longer_one():
    roads = [
        {"path": line((0, 0), (1000, 0))},
        {"path": line((0, -40), (0, -9000), (1000, 0)), "oneway": True},
    ]
    assert World(mission({"end": xy(1000)}, roads=roads)).first.xy == (0, 0)


def test_two_opposite_one_way_roads_are_one_road():
    path = line((0, 0), (500, 0), (1000, 0))
    roads = [{"path": path, "oneway": True}, {"path": path[::-1], "oneway": True}]
    assert times_between_locations(
        roads=roads, locations=[point("a", 100), point("b", 200)]
    ).tolist() == [[0, 20], [20, 0]]


def test_a_junction_with_a_road_that_cannot_be_entered_is_no_place_to_stop():
    roads = [
        {"path": line((0, 0), (900, 0)), "stopping": False},
        {"path": line((0, 500), (0, 0)), "oneway": True},
    ]
    assert World(mission(roads=roads)).rendezvous_places == []


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_vertices_that_all_but_coincide_are_one():
    world = World(mission(roads=[{"path": line((0, 0), (1e-320, 0), (100, 0))}]))
    assert world.roads.links.segments.metres.tolist() == [100]
    with pytest.raises(InvalidInputError, match="have no length"):
        World(mission(roads=[{"path": line((0, 0), (1e-320, 0))}]))


def test_roads_with_no_place_to_stop_are_named_as_the_cause():
    wire = {"id": "wire", "lines": [line((100, 50), (900, 50))]}
    job = mission(roads=[{"path": line((0, 0), (1000, 0)), "stopping": False}], targets=[wire])
    assert "every road allows no stopping" in unreachable_targets(World(job))[0]
