"""A job's file, the commands, and the page of all crews."""

import json
import shutil

import jsonschema
import pytest
import yaml

from drone_mothership_planner import (
    InvalidInputError,
    InvalidOptionError,
    load_job,
    load_mission,
    write_job_report,
)
from drone_mothership_planner.cli.corrections import CorrectionFlags, corrections_by_crew
from drone_mothership_planner.formats.schema import job_schema
from support import EXAMPLES, point, xy
from support.command import mothership
from support.crews import HAWK, crew, job_of, shared

MARKUP = "<img src=x onerror=alert(1)>"


def van(name, x=0, **changes):
    return {"mothership": {"id": name, "start": xy(x), "speed": 5}, "drones": [HAWK]} | changes


def written(folder, **data):
    targets = [point(f"t{n}", 400 * n, 300, service_time=100) for n in range(6)]
    data = {"crews": [van("a"), van("b", 2000)], "targets": targets} | data
    (folder / "job.yaml").write_text(yaml.safe_dump(json.loads(json.dumps(data)), sort_keys=False))
    return folder / "job.yaml"


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        ({"crews": []}, "line 1: crews: should be a list of at least one crew"),
        ({"crews": [van("a"), "b"]}, r"crews\[1\]: a crew has a `mothership`"),
        (
            {"crews": [van("a", drone=[])]},
            r"crews\[0\].drone: unknown key 'drone'; did you mean 'drones'",
        ),
        ({"crews": [van("a", drones=3)]}, r"crews\[0\].drones: should be a list"),
        (
            {"crews": [van("a"), van("b", drones=[HAWK | {"speed": 0}])]},
            r"line 21: crews\[1\].drones\[0\].speed: should be greater",
        ),
        ({"crews": [van("van"), van("Van")]}, "2 motherships have the id 'van'"),
        ({"crews": [van("../up")]}, "names a crew's files, so it cannot hold a slash"),
        ({"crews": [van(f"v{n}") for n in range(33)]}, "over the limit of 32 crews"),
        ({"drones": [HAWK]}, "drones: a job has this in each of its `crews`"),
        (
            {"separation": {"horizontal": 9, "vertical": 9}},
            r"crews\[0\]: drone hawk needs an `altitude`",
        ),
        ({"targets": [{"id": "t"}]}, r"targets\[0\]: a target has either"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, data, fault):
    with pytest.raises(InvalidInputError, match=fault):
        load_job(written(tmp_path, **data))


def test_a_job_and_a_mission_are_told_apart(tmp_path):
    with pytest.raises(InvalidInputError, match="`mothership share` makes"):
        load_mission(written(tmp_path))
    with pytest.raises(InvalidInputError, match="has no `crews`"):
        load_job(EXAMPLES / "first_flight" / "mission.yaml")


def test_each_crew_has_its_own_rules_by_the_jobs_clock(tmp_path):
    resting = van("b", drones=None)
    resting["mothership"]["breaks"] = [{"duration": 60, "window": ["09:00", "10:00"]}]
    first, second = load_job(
        written(tmp_path, crews=[van("a"), resting], start_time="08:00")
    ).missions
    assert (first.mothership.breaks, second.drones) == ((), ())
    assert second.mothership.breaks[0].window == (3600, 7200)


def test_the_example_fits_the_schema():
    jsonschema.validate(yaml.safe_load((EXAMPLES / "two_crews/job.yaml").read_text()), job_schema())


def test_the_commands_share_check_and_share_again(tmp_path):
    job, day, later = written(tmp_path), tmp_path / "new" / "day", tmp_path / "later"
    search = "--iterations", 300, "--threads", 1
    done = mothership("share", job, "-o", day, *search)
    assert (done.returncode, "6 of 6 targets served" in done.stderr) == (0, True)
    assert sorted(own.name for own in day.iterdir()) == [
        f"{name}.{kind}.json" for name in "ab" for kind in ("mission", "plan")
    ]
    again = "share", job, "--from", day, "--at", 200, "--without", "b", *search
    done = mothership(*again, "-o", day)
    assert (done.returncode, "would be overwritten" in done.stderr) == (2, True)
    mine = json.loads((day / "a.mission.json").read_text())["targets"][-1]["id"]
    corrections = "--battery", "a/hawk=50%", "--delay", "a=200", "--done", f"a/{mine}"
    assert "crew b dropped out" in mothership(*again, *corrections, "-o", later).stderr
    rest = load_job(later / "job.json", on_notice=lambda _: None)
    assert rest.missions[0].drones[0].battery == 0.5
    left = {own.id for own in rest.targets}
    assert (mine in left, "t0" in left) == (False, True)
    assert mothership("check", later / "job.json", later).stdout.startswith("valid: makespan")

    mission = json.loads((day / "b.mission.json").read_text())
    mission["targets"].append(point("t0", 0, 300, service_time=100))
    (day / "b.mission.json").write_text(json.dumps(mission))
    done = mothership("check", job, day)
    assert (done.returncode, "target t0: is given to each of a, b" in done.stdout) == (1, True)


def corrected(**flags):
    """Each crew has a drone `hawk` and a target of its own."""
    targets = [point("t1", 100), point("a/t2", 200)]
    missions = job_of(crew("a"), crew("b"), targets=targets).missions
    shares = [own.replace(targets=[own.targets[n]]) for n, own in enumerate(missions)]
    return corrections_by_crew(shares, CorrectionFlags(**flags))


def test_a_correction_names_its_crew_only_where_it_must():
    found = corrected(lost=["b/hawk=90"], done=["t1"], redo=["a/t2"], delay=["30", "b=60"])
    assert (list(found["a"].done), found["a"].lost, found["a"].delay) == (["t1"], (), 30)
    assert (list(found["b"].redo), found["b"].delay) == (["a/t2"], 60)
    assert found["b"].lost == {"hawk": "90"}


def test_a_wind_and_a_recall_are_for_every_crew():
    found = corrected(wind="8,270", recall=True)
    assert [(own.wind.east, own.done) for own in found.values()] == [(8, {"t1"}), (8, {"a/t2"})]


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ({"lost": ["hawk"]}, "several crews have hawk; write a/hawk or b/hawk"),
        ({"done": ["c/t1"]}, "no crew has 'c/t1'"),
        ({"position": ["a=1,2", "a/a=3,4"]}, "is given twice for a"),
        ({"delay": ["a=soon"]}, "should be a number of seconds"),
        ({"delay": ["c=5"]}, "unknown crew 'c'"),
        ({"wind": "8,400"}, "--wind"),
        ({"delay": ["5", "6"]}, "is given twice"),
    ],
)
def test_an_unclear_correction_is_refused(flags, fault):
    with pytest.raises(InvalidOptionError, match=fault):
        corrected(**flags)


def test_the_page_shows_every_crew_and_keeps_names_as_text(tmp_path):
    sync_api = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium on the PATH")
    targets = [
        point(f"</script>{MARKUP}", 300),
        point("gate", 2900),
        point("island", 0, 9000, drone_only=True),
    ]
    job = job_of(crew(MARKUP, movement="stations"), crew("van", 3000, drone=False), targets=targets)
    write_job_report(job, shared(job, iterations=100, skip_unreachable=True), tmp_path / "p.html")
    faults = []
    with sync_api.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        page = browser.new_context(offline=True).new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto((tmp_path / "p.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        assert page.locator("#crews td:first-child").all_inner_texts() == [MARKUP, "van"]
        assert page.locator("#unserved td").first.inner_text() == "island"
        assert "2 of 3" in page.inner_text("dl")
        drawn = page.evaluate("[...Bokeh.documents[0].get_model_by_name('of van').data.x]")
        assert (drawn, page.locator("img").count(), faults) == ([2900], 0, [])
