"""How an area becomes lanes."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from drone_mothership_planner import InvalidInputError, Survey, load_mission, save_mission
from drone_mothership_planner.world.world import World
from support import box, line, mission, point
from support.areas import area, case, farthest, rectangle

CIRCLE = [(400 + 170 * math.cos(n / 6.4), 300 + 170 * math.sin(n / 6.4)) for n in range(40)]
ELBOW = [(0, 0), (1200, 0), (1200, 200), (200, 200), (200, 1000), (0, 1000)]
RIVER = shapely.LineString([(x, 200 * math.sin(x / 250)) for x in range(0, 2000, 50)]).buffer(35, 2)
SHAPES = {
    "triangle": ([(0, 0), (1500, 0), (1000, 700)], []),
    "elbow": (ELBOW, []),
    "needle": ([(0, 0), (900, 300), (900, 301)], []),
    "frame": (rectangle(0, 0, 1000, 1000), [rectangle(120, 120, 880, 880)]),
    "lake": (rectangle(0, 0, 1000, 700), [CIRCLE]),
    "halved": (rectangle(0, 0, 600, 400), [[(200, -50), (260, -50), (460, 450), (400, 450)]]),
    "overlapping holes": (rectangle(0, 0, 700, 600), [CIRCLE, rectangle(100, 250, 400, 330)]),
    "river": (RIVER.exterior.coords[:-1], []),
}


def lanes_of(job):
    return shapely.MultiLineString(list(np.stack(World(job).edges[0], axis=1)))


def bearings(target):
    return sorted(
        {round(math.degrees(math.atan2(b.x - a.x, b.y - a.y))) % 180 for a, b in target.lines}
    )


@pytest.mark.parametrize("bearing", [None, 35])
@pytest.mark.parametrize("name", SHAPES)
def test_every_point_is_within_half_a_spacing_and_no_lane_enters_a_hole(name, bearing):
    corners, holes = SHAPES[name]
    barred = shapely.union_all([shapely.Polygon(), *map(shapely.Polygon, holes)])
    lanes = lanes_of(mission(targets=[area(corners, holes=holes, bearing=bearing)]))
    assert farthest(shapely.Polygon(corners) - barred, lanes) <= 20.05
    assert not lanes.intersects(barred.buffer(-0.01))


def test_the_released_lanes_give_way_where_they_miss_a_sliver():
    corners = [(0, 0), (800, 0), (806, 160), (0, 160)]
    sheared = [(0, 0), (800, 0), (830, 160), (30, 160)]
    for own in (corners, sheared):
        assert farthest(shapely.Polygon(own), lanes_of(mission(targets=[area(own)]))) <= 20.05


def star(radii, scale, east=0, north=0):
    turns = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    return list(
        zip(
            east + scale * np.cos(turns) * radii, north + scale * np.sin(turns) * radii, strict=True
        )
    )


radii = st.lists(st.floats(0.05, 1), min_size=3, max_size=9)


@settings(max_examples=25)
@given(radii, radii, st.integers(-300, 300), st.sampled_from([25, 60, 400]))
def test_any_area_is_covered_up_to_a_zone_and_never_in_it(outline, zone, east, spacing):
    corners, closed = star(outline, 400), star(zone, 200, east, 50)
    ground = shapely.Polygon(corners) - shapely.Polygon(closed).buffer(0.1, join_style="mitre")
    assume(ground.area > 1)
    job = mission(targets=[area(corners, spacing)], zones=[{"id": "z", "polygon": line(*closed)}])
    assert farthest(ground, lanes_of(job), 8) <= 0.502 * spacing
    assert not lanes_of(job).intersects(shapely.Polygon(closed))


def test_each_arm_of_a_concave_area_gets_its_own_bearing_unless_one_is_given():
    elbow = area(ELBOW)
    assert (len(elbow.lines), bearings(elbow)) == (10, [0, 90])
    assert lanes_of(mission(targets=[elbow])).length == pytest.approx(10_000)
    assert bearings(area(ELBOW, bearing=90)) == [90]


def test_a_keep_in_zone_and_a_margin_clip_the_lanes():
    zones = [
        {"id": "county", "kind": "keep_in", "polygon": box(-50, -50, 500, 900), "margin": 20},
        {"id": "farm", "polygon": box(-100, -100, 100, 900), "margin": 30},
    ]
    west, _, east, _ = lanes_of(
        mission(targets=[area(rectangle(0, 0, 900, 200))], zones=zones)
    ).bounds
    assert (west, east) == pytest.approx((130, 480), abs=0.1)


@pytest.mark.parametrize(("altitude", "is_clipped"), [(None, False), (40, False), (100, True)])
def test_a_floor_clips_only_an_area_that_is_flown_above_it(altitude, is_clipped):
    job = mission(
        drone={"altitude": 50},
        targets=[area(rectangle(0, 0, 900, 200), altitude=altitude)],
        zones=[{"id": "approach", "polygon": box(400, -100, 500, 300), "floor": 80}],
    )
    assert lanes_of(job).intersects(shapely.box(400, -100, 500, 300)) != is_clipped


def test_lanes_go_round_a_structure_that_reaches_their_height():
    targets = [
        area(rectangle(0, 0, 400, 200), altitude=40),
        point("mast", 200, 100, structure_height=90),
    ]
    lanes = lanes_of(mission(drone={"altitude": 40}, targets=targets))
    assert 30 < lanes.distance(shapely.Point(200, 100)) < 34


def test_ground_is_covered_again_once_its_zone_is_lifted():
    job = case("survey-over-nofly")
    assert lanes_of(job.replace(zones=())).length == pytest.approx(5400, rel=1e-3)


@pytest.mark.parametrize("spacing", [5e3, 1e12])
def test_a_spacing_wider_than_the_area_gives_one_lane(spacing):
    zones = [{"id": "z", "polygon": box(5000, 5000, 5100, 5100)}]
    lanes = lanes_of(mission(targets=[area(ELBOW, spacing)], zones=zones))
    assert len(lanes.geoms) == 1
    assert farthest(shapely.Polygon(ELBOW), lanes) <= spacing / 2


def test_other_lines_replace_the_area_and_a_saved_mission_keeps_it(tmp_path):
    job = case("survey-over-nofly")
    save_mission(job, tmp_path / "saved.yaml")
    assert load_mission(tmp_path / "saved.yaml") == job
    (field,) = job.targets
    assert field.replace(reward=2).area == field.area
    assert (
        len(World(job.replace(targets=[field.replace(lines=field.lines[:1])])).edges[0].tails) == 1
    )


@pytest.mark.parametrize(
    ("holes", "fault"),
    [
        ([box(-10, -10, 200, 200)], "leave nothing"),
        (
            [box(1, 1, 2, 2), line((10, 10), (50, 50), (50, 10), (10, 50))],
            r"`holes\[1\]` crosses itself",
        ),
    ],
)
def test_bad_holes_are_named(holes, fault):
    with pytest.raises(InvalidInputError, match=fault):
        Survey(polygon=box(0, 0, 100, 100), holes=holes, spacing=20).lines()
