"""Input past a limit is refused under a memory cap, and degenerate input gets a plan or an error."""

import gzip
import io
import json
import resource
import zipfile

import pytest
import shapely

from drone_mothership_planner import (
    LimitExceededError,
    UnsupportedMissionError,
    planner_names,
    solve,
)
from support import assert_flyable, line, mission, point
from support.command import mothership, mothership_process
from support.maps import load, pbf_that_claims, workbook, write_layer

FLEET = "mothership: {id: van, start: {x: 0, y: 0}, speed: 5}\n"
HAWK = "drones: [{id: hawk, speed: 10, endurance: 900}]\n"
_CAP_BYTES = 1_500_000_000


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (_CAP_BYTES, _CAP_BYTES))


def packed_spaces(name="doc.kml"):
    with (
        zipfile.ZipFile(
            buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive,
        archive.open(name, "w") as file,
    ):
        for _ in range(200):
            file.write(b" " * 10**6)
    return buffer.getvalue()


def rows(count):
    return ("x,y\n" + "".join(f"{n},1\n" for n in range(count))).encode()


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "content", "words"),
    [
        ("targets: f.csv", lambda: rows(10_001), "limit of 10,000 targets"),
        ("targets: f.csv", lambda: rows(3_000_000), "limit of"),
        ("locations: f.csv", lambda: rows(2_001), "limit of 2,000 locations"),
        ("targets: f.csv", lambda: bytes(100_000_001), "limit of 100 MB"),
        ("targets: f.kmz", packed_spaces, "unpacks to over 100 MB"),
        ("targets: f.kml", lambda: b"<kml>" + b"<a/>" * 5_000_000, "tags in"),
        ("targets: f.json", lambda: b"[" * 100_000, "nested too deeply"),
        ("targets: f.json", lambda: b"[" + b"{}," * 30_000_000 + b"{}]", "values in"),
        ("drones: [{id: d, count: 1000000, speed: 1, endurance: 1}]", None, "limit of 64"),
        (ALIASES, None, "aliases spelled out"),
        (
            "targets: f.osm.gz",
            lambda: gzip.compress(bytes(10**7), 1) * 300,
            "unpacks to over 100 MB",
        ),
        ("roads: f.osm.pbf", lambda: pbf_that_claims(30_000_000) * 4, "unpacks to over 100 MB"),
        ("targets: f.zip", lambda: packed_spaces("f.shp"), "unpacks to over 100 MB"),
        ("targets: f.xlsx", lambda: packed_spaces("xl/styles.xml"), "unpacks to over 100 MB"),
    ],
    ids=range(14),
)
def test_past_a_limit(tmp_path, text, content, words):
    (tmp_path / "m.yaml").write_text(FLEET + text)
    if content:
        (tmp_path / text.split()[-1]).write_bytes(content())
    done = mothership_process("plan", tmp_path / "m.yaml", preexec_fn=capped)
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("name", ["f.csv", "f.xlsx", "f.geojson", "f.osm", "f.shp", "f.gpkg"])
def test_reading_stops_at_the_limit(tmp_path, name):
    """Each file of text ends in a fault, which is never reached."""
    count, files = 2_001, {}
    if name == "f.csv":
        files[name] = "lat,lon\n" + "52,5\n" * 20_000 + "1,2,3\n"
    elif name == "f.xlsx":
        files[name] = workbook(S=[["lat", "lon"], *[[52, 5]] * count, [52, "east"]])
    elif name == "f.geojson":
        members = [{"type": "Point", "coordinates": [5, 52]}] * count
        files[name] = json.dumps({"type": "FeatureCollection", "features": [*members, 3]})
    elif name == "f.osm":
        nodes = (f'<node id="{n}" lat="52" lon="5"><tag k="a" v="b"/></node>' for n in range(count))
        files[name] = (
            f'<osm version="0.6">{"".join(nodes)}<node id="-1"><tag k="a" v="b"/></node></osm>'
        )
    else:
        write_layer(tmp_path / name, [shapely.Point(5, 52)] * count)
    entry = {"file": name, "tags": "a"} if name == "f.osm" else name
    with pytest.raises(LimitExceededError, match="limit of 2,000 locations"):
        load(tmp_path, files, locations=entry)


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (FLEET.replace("speed: 5", "speed: 0"), 2, "mothership.speed: should be greater"),
        (FLEET + HAWK.replace("speed: 10", "speed: 0"), 2, "drones[0].speed: should be greater"),
        (
            FLEET + "targets: [{id: t, position: {x: .nan, y: 0}}]",
            2,
            "position.x: should be a number",
        ),
        (
            FLEET + "targets: [{id: t, position: {x: 1, y: 0}}, {id: t, position: {x: 2, y: 0}}]",
            2,
            "already used",
        ),
        (
            FLEET + "roads: [{path: [{x: 900, y: 0}, {x: 950, y: 0}]}]",
            2,
            "900 m from the nearest road",
        ),
    ],
)
def test_nonsense_is_named(tmp_path, text, code, words):
    (tmp_path / "m.yaml").write_text(text)
    done = mothership("plan", tmp_path / "m.yaml")
    assert (done.returncode, words in done.stderr) == (code, True), done.stderr


@pytest.mark.parametrize(
    "targets", [[], [point("t", 0)], [point("t", 300)], [point(f"t{n}", 300) for n in range(4)]]
)
def test_no_target_one_target_and_repeated_ones(targets):
    serving = {"serves_targets": True, "rendezvous": "targets"}
    course = {"movement": "course", "path": line((0, 0), (900, 0))}
    kinds = [
        ({"rendezvous": "locations"}, "makespan"),
        ({}, "makespan"),
        (serving, "reward"),
        (serving, "cost"),
        (course, "reward"),
    ]
    planned = set()
    for job in (mission(ship, targets=targets, objective=objective) for ship, objective in kinds):
        for name in planner_names():
            try:
                plan = solve(job, name, iterations=50, time_limit=2)
            except UnsupportedMissionError:
                continue
            assert_flyable(job, plan)
            assert plan.unserved == ()
            planned.add(name)
    assert planned == set(planner_names())
