"""The rest of a job, shared again."""

import pytest
import shapely

from drone_mothership_planner import (
    Corrections,
    InvalidOptionError,
    load_job,
    remaining_job,
    replan,
    save_job,
)
from support import line, point
from support.areas import area, rectangle
from support.crews import crew, job_of, scans, served, shared

DRONE = {"altitude": 50, "launch_time": 20, "recovery_time": 20, "endurance": 600}
APART = {"separation": {"horizontal": 30, "vertical": 10}}


@pytest.fixture(scope="module")
def flown():
    targets = [
        point(f"t{n}", 250 * n, 300, service_time=60, structure_height=20, window=[0, 9000])
        for n in range(12)
    ]
    crews = (crew(name, 1400 * n, drone=DRONE, stop_time=0) for n, name in enumerate("abc"))
    job = job_of(*crews, targets=targets, start_time="08:00", **APART)
    return job, shared(job, iterations=400)


def served_by(sharing, time):
    sorties = (sortie for own in sharing.shares for sortie in own.plan.sorties)
    return {
        p.target for sortie in sorties for p in sortie.waypoints if p.target and p.depart <= time
    }


def test_the_others_take_on_just_what_is_not_done(flown, tmp_path):
    job, sharing = flown
    rest = remaining_job(job, sharing, "08:03", without=["b"])
    done = served_by(sharing, 180)
    again = shared(rest.job, iterations=400)
    assert 0 < len(done) < 12
    assert sorted(name for own in served(again).values() for name in own) == sorted(
        {target.id for target in job.targets} - done
    )
    assert (rest.time, rest.job.names, rest.job.missions[0].start_time) == (
        180,
        ("a", "c"),
        "08:03:00",
    )
    assert {own.window for own in rest.job.targets if own.id not in done} == {(0, 8820)}
    assert all(len(own.mission.targets) == 12 for own in again.shares), "the masts still stand"
    assert all(own.mission.drones[0].airborne_at for own in again.shares)
    assert any(
        "crew b dropped out at 08:03:00 (180 s), with hawk in" in n
        for n in again.shares[0].plan.notices
    )
    save_job(rest.job, tmp_path / "rest.yaml")
    assert load_job(tmp_path / "rest.yaml", on_notice=lambda _: None) == rest.job
    last = remaining_job(rest.job, again, 100, without=["a"])
    assert served(shared(last.job, iterations=200))["c"].isdisjoint(done | served_by(again, 100))


def test_all_go_on_from_a_moment_at_which_none_is_launching(flown):
    job, sharing = flown
    rest = remaining_job(job, sharing, 5)
    ends = (p for own in sharing.shares for s in own.plan.sorties for p in s.waypoints)
    assert rest.time >= 20
    assert not [
        p for p in ends if p.action in ("launch", "recover") and p.arrive < rest.time < p.depart
    ]


def test_what_a_lost_crew_did_can_be_asked_for_again(flown):
    job, sharing = flown
    name = min(served(sharing)["b"] & served_by(sharing, 180))
    rest = remaining_job(job, sharing, 180, ["b"], {"b": Corrections(redo=[name])})
    assert name in {own.id for own in rest.job.targets if own.required is None}


def test_a_correction_that_would_have_no_effect_is_refused(flown):
    theirs = min(served(flown[1])["a"])
    for given, fault in (
        (Corrections(done=[theirs]), f"target {theirs} belongs to crew a, and not to b"),
        (Corrections(batteries={"hawk": 0.5}), "b drops out, so it can have no `batteries`"),
        (Corrections(lost=["kite"]), "unknown drone 'kite'"),
    ):
        with pytest.raises(InvalidOptionError, match=fault):
            remaining_job(*flown, 180, ["b"], {"b": given})


def test_a_crews_own_replan_warns_of_the_others(flown):
    own = flown[1].shares[0]
    notices = replan(own.mission, own.plan, 100, iterations=50, threads=1).plan.notices
    assert any("lost with any other plan or replan" in text for text in notices)


@pytest.mark.parametrize(("without", "fault"), [("d", "unknown crew 'd'"), ("abc", "none is left")])
def test_a_wrong_crew_is_refused(flown, without, fault):
    with pytest.raises(InvalidOptionError, match=fault):
        remaining_job(*flown, 100, list(without))


@pytest.mark.parametrize(
    "target",
    [
        {"id": "cable", "lines": [line((0, 0), (2000, 100), (4000, 0))]},
        area(rectangle(0, 0, 900, 600), 100),
    ],
)
def test_lines_and_lanes_are_taken_up_where_they_were_left(target):
    job = job_of(crew("a"), crew("b", 3000), targets=[target])
    sharing = shared(job, iterations=400)
    time = 0.6 * sharing.summary.makespan
    again = shared(remaining_job(job, sharing, time, ["b"]).job, iterations=200)
    before, whole = scans(sharing, time), shapely.union_all(scans(sharing))
    both = [*before, *scans(again)]
    assert 0 < len(before) < len(both)
    assert (whole - shapely.union_all(shapely.buffer(both, 0.1))).length < 1
    assert sum(own.length for own in both) == pytest.approx(whole.length, abs=1)


@pytest.mark.parametrize(
    ("given", "is_named"), [({}, True), ({"delay": 180}, False), ({"lost": ["hawk"]}, False)]
)
def test_only_drones_that_are_really_in_the_air_are_warned_of(flown, given, is_named):
    rest = remaining_job(*flown, 180, ["b"], {"b": Corrections(**given)})
    (notice,) = (own for own in rest.job.missions[0].notices if "dropped out" in own)
    assert ("hawk in the air. These plans NEITHER RECOVER NOR AVOID" in notice) == is_named
