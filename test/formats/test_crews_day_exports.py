"""What the exports and the summary tell a crew of packs, breaks, set-up, the link and the clock."""

import csv
import json

import gpxpy
import numpy as np
import pytest

from drone_mothership_planner import Plan, export_plan, solve
from drone_mothership_planner.cli.summary import summary_of
from drone_mothership_planner.formats.plan_facts.events import events_of, stops_of
from support import at, mission, plan, point, xy
from support.crews_day import crews_day
from support.hills import local_terrain


def exported(tmp_path, format, job, flown):
    (file,) = export_plan(job, flown, tmp_path / "out", format)
    return file.read_text()


def schedule(tmp_path, job, flown, *keys):
    rows = csv.DictReader(exported(tmp_path, "csv", job, flown).splitlines())
    return [" ".join(filter(None, (row[key] for key in keys))) for row in rows]


def test_the_schedule_says_which_pack_goes_where_by_the_clock(tmp_path):
    keys = ("time", "until", "event", "pack", "charger", "battery_before", "battery", "farthest_m")
    assert schedule(tmp_path, *crews_day(), *keys) == [
        "23:45:00 23:45:00 launch hawk-P1 1.000 1.000 1500.0",
        "23:50:00 23:50:00 recover hawk-P1 0.700 1500.0",
        "23:50:00 23:50:20 swap hawk-P2 1.000 1.000",
        "23:51:40 23:58:20 charge hawk-P1 charger 1 0.700 0.900",
        "23:53:20 23:54:20 set_up",
        "23:54:20 23:54:20 launch hawk-P2 1.000 1.000 500.0",
        "23:56:00 23:56:00 recover hawk-P2 0.900 500.0",
        "23:56:00 00:01:00 +1d break",
        "23:58:20 23:58:40 swap hawk-P1 0.900 0.900",
        "00:01:00 +1d 00:01:00 +1d launch hawk-P1 0.900 0.900 1000.0",
        "00:04:20 +1d 00:04:20 +1d recover hawk-P1 0.700 1000.0",
    ]


@pytest.mark.parametrize(
    ("rests_at", "launch", "set_ups"),
    [(100, 460, [(400, 460)]), (120, 460, [(100, 120), (420, 460)]), (100, 400, [(100, 160)])],
)
def test_the_crew_sets_up_round_its_break_if_the_plan_leaves_time(rests_at, launch, set_ups):
    ship = {"stop_time": 60, "breaks": [{"duration": 300, "window": [100, 200]}], "end": xy(500)}
    job = mission(ship, targets=[point("t", 500)])
    way = [
        at(0, 0, 0),
        at(500, 0, 100, rests_at, "wait"),
        at(500, 0, rests_at, rests_at + 300, "break"),
        at(500, 0, rests_at + 300, launch, "wait"),
    ]
    flown = plan(way, [at(500, 0, launch, action=own) for own in ("launch", "recover")])
    assert [(e.begin, e.end) for e in events_of(job, flown) if e.kind == "set_up"] == set_ups


def test_the_released_columns_come_first_and_a_pack_is_no_formula(tmp_path):
    job, flown = crews_day("=1+1", start_time=None)
    head, first, *_ = csv.reader(exported(tmp_path, "csv", job, flown).splitlines())
    assert ",".join(head).startswith(
        "time,begin_s,end_s,event,vehicle,sortie,place,lat,lon,battery,targets,"
    )
    assert (first[0], first[head.index("pack")]) == ("0:00:00", "'=1+1-P1")


def test_packs_that_another_program_names_are_followed_too(tmp_path):
    job, flown = crews_day()
    renamed = Plan.model_validate_json(flown.model_dump_json().replace("hawk-", "P"))
    keys = ("event", "pack", "battery_before", "battery")
    assert schedule(tmp_path, job, renamed, *keys) == [
        row.replace("hawk-", "P") for row in schedule(tmp_path, job, flown, *keys)
    ]


def test_a_pack_that_stays_in_its_drone_is_not_swapped(tmp_path):
    job = mission(drone={"spare_batteries": 0, "battery": 0.5}, targets=[point("t", 500)])
    hop = [
        at(0, 0, 0, action="launch", battery=0.5),
        at(0, 500, 50, battery=0.45),
        at(0, 0, 100, action="recover", battery=0.4),
    ]
    work = [
        at(0, 0, 100, action="launch", battery=0.4),
        at(500, 0, 150, action="serve", target="t", battery=0.35),
        at(0, 0, 200, action="recover", battery=0.3),
    ]
    sorties = ({"drone": "hawk", "pack": "x", "waypoints": own} for own in (hop, work))
    flown = plan([at(0, 0, 0, 200, "wait")], *sorties, reward=1)
    rows = schedule(tmp_path, job, flown, "event", "battery_before")
    assert rows == ["launch 0.500", "recover", "launch 0.400", "recover"]


def test_a_halt_for_the_link_is_a_stop_and_coming_back_is_another():
    job = mission({"stop_time": 30}, {"link_range": 900})
    track = [at(0, 0, 0), at(500, 0, 100, 140, "wait"), at(0, 0, 240, 280, "wait")]
    sortie = [at(0, 0, 0, action="launch"), at(1400, 0, 140), at(0, 0, 280, action="recover")]
    stops = stops_of(job, events_of(job, plan(track, sortie)))
    assert [(stop.begin, stop.end, stop.work) for stop in stops] == [
        (0, 0, "launch hawk"),
        (100, 140, "wait"),
        (240, 280, "set up, recover hawk"),
    ]


def test_the_maps_have_the_clock_the_packs_and_the_break(tmp_path):
    job, flown = crews_day()
    stop = gpxpy.parse(exported(tmp_path, "gpx", job, flown)).waypoints[1]
    assert stop.name == "2 at 23:53:20 end"
    assert stop.description.startswith("set up, launch hawk with pack hawk-P2, recover hawk, break")
    features = json.loads(exported(tmp_path, "geojson", job, flown))["features"]
    (last,) = (own["properties"] for own in features if own["properties"].get("sortie") == 3)
    facts = [last[key] for key in ("begin", "begin_clock", "pack", "farthest")]
    assert facts == [960, "00:01:00 +1d", "hawk-P1", 1000]
    assert "<value>23:54:20</value>" in exported(tmp_path, "kml", job, flown)


@pytest.mark.parametrize(("format", "more"), [("qgc", {}), ("dji", {"aircraft": "m3e"})])
def test_the_checklist_knows_the_days_rules(tmp_path, format, more):
    export_plan(*crews_day(), tmp_path, format, **more)
    text = " ".join((tmp_path / "checklist.txt").read_text().split())
    for words in (
        "hawk takes off at 23:54:20",
        "needs pack hawk-P1, with 90% is due at 00:04:20 +1d",
        "is up to 1,500 m away",
        "hawk stays within 1,600 m of van",
        "Reach each stop 60 s before",
        "23:51:40 to 23:58:20: pack hawk-P1 on charger 1, from 70% to 90%",
        "23:56:00 to 00:01:00 +1d: break",
    ):
        assert words in text


def test_a_sortie_behind_a_hill_is_named_in_the_summary_and_warned_of(tmp_path):
    ridge = local_terrain(tmp_path / "r.tif", lambda x, y: np.maximum(80 - abs(x - 500) / 3, 0))
    targets = [point("behind", 1500), point("open", -1500)]
    job = mission(
        {"rendezvous": "locations"},
        {"altitude": 50, "max_targets": 1},
        targets=targets,
        terrain=ridge,
        origin={"lat": 50, "lon": 11},
    )
    flown, heard = solve(job, iterations=10, threads=1), []
    assert "Hidden by hills: 1 of 2 sorties, for 0:02:" in summary_of(job, flown)
    export_plan(job, flown, tmp_path / "out", "qgc", on_notice=heard.append)
    number = 1 + [sortie.targets for sortie in flown.sorties].index(("behind",))
    assert any(text.startswith(f"hills hide sortie {number} from van") for text in heard)


def test_the_summary_has_the_clock_the_packs_and_the_link():
    lines = [" ".join(line.split()) for line in summary_of(*crews_day()).splitlines()]
    assert "Break from 23:56:00 to 00:01:00 +1d" in lines
    assert "hawk 2 23:54:20 23:56:00 1 90% 500 m hawk-P2" in lines
    assert "Farthest from van: 1,500 m, in sortie 1 at 23:47:30; its link range is 1,600 m" in lines


def test_the_summary_of_a_hundred_sorties_fits_a_screen_and_has_every_distance():
    sorties = (
        [at(0, 0, 500 * n), at(1000 + n, 0, 500 * n + 200), at(0, 0, 500 * n + 400)]
        for n in range(100)
    )
    text = summary_of(mission(), plan([at(0, 0, 0, 50_000)], *sorties))
    assert len(text.splitlines()) <= 30
    assert max(map(len, text.splitlines())) <= 100
    assert [n for n in range(100) if f" {n + 1}: {1000 + n:,} m" not in text] == []
