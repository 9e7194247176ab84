"""A drone in the air: what is reported of it, through silence, jumps and restarts."""

import json
from itertools import pairwise

import pytest
import shapely

from drone_mothership_planner import Survey, solve
from drone_mothership_planner.mavlink.rehearsal.storage import MISSION
from drone_mothership_planner.model.errors import InvalidInputError
from support import box, line, point, xy
from support.field import SEARCH, Field, masts

BOTH = pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
ALL = ("completed", ["a", "b", "c"])


def flying(autopilot="px4", job=None, **settings):
    """Returns the field, once the first target is served, and the targets in their order."""
    field = Field(job or masts(), [autopilot], **settings)
    order = field.plan().sorties[0].targets
    field.until(lambda: field.status and field.status.served)
    return field, order


@BOTH
def test_a_target_is_served_when_its_hold_is_over(autopilot):
    field = Field(masts(), [autopilot])
    places = {own.id: (own.position.x, own.position.y) for own in field.job.targets}
    for count, name in enumerate(field.plan().sorties[0].targets):
        field.until(lambda: field.copter.point == pytest.approx(places[name], abs=0.1))  # noqa: B023
        field.run(18)
        assert len(field.status.served) == count
        state, _ = field.states["hawk"]
        assert (state.position.x, state.position.y) == pytest.approx(places[name], abs=0.1)
        assert (state.is_airborne, state.altitude) == (True, pytest.approx(60, abs=0.02))
        assert state.battery == pytest.approx(field.copter.battery, abs=0.01)
        field.run(4)
        assert field.status.served[count] == name
    assert field.finish() == ALL
    assert field.states["hawk"][0].is_airborne is False


@BOTH
def test_a_line_is_served_when_its_last_leg_is_flown_in_any_sortie(autopilot):
    wire = {"id": "wire", "lines": [line((0, 600), (400, 600)), line((0, -600), (400, -600))]}
    field = Field(masts({"endurance": 300, "altitude": 10}, targets=[wire]), [autopilot])
    assert len(field.plan().sorties) == 2
    field.until(lambda: field.copter.is_armed)
    field.until(lambda: not field.copter.is_armed)
    field.run(5)
    assert field.status.served == ()
    assert field.finish() == ("completed", ["wire"])


@pytest.mark.parametrize(("is_cut_short", "end"), [(False, "completed"), (True, "failed")])
def test_a_line_that_is_planned_only_in_part_is_never_served(is_cut_short, end):
    wire = {"id": "wire", "lines": [line((0, 100), (9000, 100))]}
    field = Field(masts({"endurance": 400, "altitude": 10}, targets=[wire]))
    plan = field.plan(solve(field.job, "fleet", skip_unreachable=True, **SEARCH))
    assert [own.target for own in plan.unserved] == list(plan.sorties[0].targets) == ["wire"]
    field.until(lambda: field.copter.is_armed)
    if is_cut_short:
        field.run(30)
        field.copter.jump_to_landing()
    assert field.finish() == (end, [])


@BOTH
def test_an_area_is_served_when_its_last_lane_is_flown(autopilot):
    marsh = Survey(polygon=box(100, 100, 500, 340), spacing=60).target("marsh", photo_spacing=20)
    farm = {"id": "farm", "polygon": box(260, 180, 340, 260), "margin": 10}
    field = Field(
        masts({"endurance": 300, "altitude": 20}, targets=[marsh], zones=[farm]), [autopilot]
    )
    sorties, track = field.plan().sorties, []
    field.each_step = lambda: track.append(field.copter.point) if not field.status.served else None
    assert field.finish() == ("completed", ["marsh"])
    assert len(sorties) > 1
    flown = shapely.LineString(track)
    assert not flown.intersects(shapely.box(260, 180, 340, 260))
    ground = shapely.box(100, 100, 500, 340) - shapely.box(250, 170, 350, 270)
    assert (ground - flown.buffer(35)).area < 0.01 * ground.area


@BOTH
@pytest.mark.parametrize("skips", [False, True])
def test_a_vehicle_that_never_names_its_item_is_followed_by_those_that_it_reaches(autopilot, skips):
    field = Field(masts(), [autopilot])
    field.wire.tamper = lambda name, fields: name != "MISSION_CURRENT"
    order = field.plan().sorties[0].targets
    for count in (1, 2):
        field.until(lambda: field.status and len(field.status.served) == count)  # noqa: B023
        assert (field.status.served, field.copter.height) == (order[:count], pytest.approx(60))
    if skips:
        field.copter.jump_to_landing()
    assert field.finish() == (("failed", sorted(order[:2])) if skips else ALL)


@pytest.mark.parametrize(("autopilot", "silence"), [("px4", 0), ("px4", 30), ("ardupilot", 300)])
def test_what_a_failsafe_jumps_over_is_not_served(autopilot, silence):
    field, order = flying(autopilot)
    field.wire.drop_rate = float(silence > 0)
    field.obeys, field.crew.swaps = {"drive"}, False
    field.copter.jump_to_landing()
    field.run(silence)
    field.wire.drop_rate = 0.0
    assert field.finish() == ("failed", [order[0]])
    assert f"hawk was not seen to do {order[1]}, {order[2]}" in field.status.message
    field.obeys, field.crew.swaps = {"drive", "launch", "swap"}, True
    field.run(max(field.orders[0].plan.summary.makespan - field.status.elapsed, 0))
    field.replan()
    assert field.finish() == ALL


def test_a_hold_that_the_pilot_cuts_short_is_not_served_though_its_item_was_reached():
    field, order = flying()
    field.until(lambda: field.copter._held > 0)
    field.wire.emit("MISSION_ITEM_REACHED", {"seq": field.copter.current})
    field.run(6)
    field.copter._go_to(field.copter.current + 1)
    assert field.finish() == ("failed", sorted([order[0], order[2]]))


@pytest.mark.parametrize(("autopilot", "silence"), [("px4", 100), ("ardupilot", 300)])
def test_silence_makes_a_state_stale_and_loses_nothing(autopilot, silence):
    field, order = flying(autopilot)
    field.wire.drop_rate, field.crew.swaps, last_heard = 1.0, False, field.now
    field.run(silence)
    state, stamp = field.states["hawk"]
    assert (state.is_lost, stamp <= last_heard + 0.5) == (False, True)
    assert (field.status.state, field.status.served) == ("running", order[:1])
    assert (field.health("hawk")[1:3], field.kind()) == (("error", "is silent"), "attention")
    field.wire.drop_rate = 0.0
    assert field.finish() == ALL


def test_a_sortie_that_is_flown_wholly_in_silence_counts():
    field = Field(masts())
    field.plan()
    field.until_told("launch")
    field.wire.drop_rate, field.crew.swaps = 1.0, False
    field.run(400)
    field.wire.drop_rate = 0.0
    assert field.finish(10) == ALL


def test_only_the_operator_declares_a_drone_lost_and_another_then_does_its_work():
    field = Field(masts({"count": 2, "max_targets": 2}), ["px4", "ardupilot"])
    field.plan()
    field.until(lambda: field.copter.is_armed)
    field.wire.drop_rate, field.copter.is_in_mission_mode = 1.0, False
    field.run(600)
    assert (field.status.state, field.states["hawk_1"][0].is_lost) == ("running", False)
    with pytest.raises(InvalidInputError, match="unknown drone 'van'"):
        field.executor.declare_lost("van")
    field.executor.declare_lost("hawk_1")
    assert field.finish()[0] == "failed"
    assert field.states["hawk_1"][0].is_lost
    field.replan()
    assert field.finish() == ALL
    field.wire.drop_rate = 0.0
    field.executor.declare_lost("hawk_1", False)
    field.run(3)
    assert not field.states["hawk_1"][0].is_lost


def test_a_drone_that_lands_in_a_field_is_not_aboard():
    field, _ = flying()
    field.copter.touch_down()
    assert "fetch it, or declare it lost" in field.until_told("attention")
    field.run(300)
    assert (field.states["hawk"][0].is_airborne, field.status.state) == (None, "running")
    field.copter.point = field.crew.point
    assert field.finish()[0] == "failed"


def test_the_pilot_is_warned_if_the_van_is_not_at_the_rendezvous():
    field, _ = flying(job=masts(ship={"end": xy(500)}))
    field.crew.drive_to((-500.0, 0.0))
    field.obeys = set()
    assert "van is not there" in field.until_told("attention")
    assert field.copter.is_armed
    field.run(200)
    assert (field.states["hawk"][0].is_airborne, field.status.state) == (True, "running")
    field.obeys = {"drive"}
    assert field.finish() == ALL


@pytest.mark.parametrize(("autopilot", "period"), [("px4", 23), ("ardupilot", 37)])
def test_restarts_at_any_moment_lose_nothing_and_repeat_nothing(autopilot, period, tmp_path):
    job = masts({"max_targets": 2, "swap_time": 30}, {"end": xy(500)})
    field = Field(job, [autopilot], tmp_path / "state.json")
    sorties, flights = len(field.plan().sorties), []

    def restart_now_and_then():
        flights.append(field.copter.is_armed)
        if field.now % period == 0:
            field.restart()
            assert field.health("mission").text == "has restarted, and waits to hear the plan again"
            field.executor.take(field.orders[-1])

    field.each_step = restart_now_and_then
    assert field.finish() == ALL
    assert sum(now > before for before, now in pairwise(flights)) == sorties
    assert field.health("mission").text == "resumed after a restart"


def test_a_record_alone_moves_no_vehicle_and_another_plan_drops_it(tmp_path):
    field = Field(masts(), state_file=tmp_path / "state.json")
    field.obeys = set()
    field.plan()
    field.until_told("launch")
    field.executor.set_targets([])
    field.executor.declare_lost("hawk")
    field.restart()
    field.states.clear()
    field.run(30)
    assert (field.prompts, field.states, field.executor.mothership.goal) == ({}, {}, None)
    assert field.status.plan_id == field.orders[0].id
    field.obeys = {"launch", "drive"}
    field.plan()
    assert field.finish() == ALL


@BOTH
def test_with_no_record_a_drone_in_the_air_is_known_by_its_mission(autopilot):
    field, order = flying(autopilot)
    field.restart()
    field.executor.take(field.orders[-1])
    uploads = field.wire.uploads
    field.run(20)
    assert field.health("hawk").facts["holds"] == f"sortie 1 of plan {field.orders[0].id}"
    assert field.finish() == ("failed", sorted(order[1:]))
    assert field.wire.uploads == uploads


def test_a_mission_that_is_changed_in_the_air_by_someone_else_serves_nothing():
    field, order = flying()
    del field.copter.storage.lists[MISSION][3]
    assert "flies no sortie that was read back" in field.until_told("attention")
    assert field.finish() == ("failed", [order[0]])


def test_a_file_that_is_not_its_record_is_left_alone(tmp_path):
    (path := tmp_path / "state.json").write_text('{"notes": 1}')
    with pytest.raises(InvalidInputError, match="is not this executor's record"):
        Field(masts(), state_file=path)
    assert json.loads(path.read_text()) == {"notes": 1}
    path.unlink()
    Field(masts(), state_file=path).plan()
    other = Field(masts({"speed": 11}), state_file=path)
    assert (other.executor.is_dormant, len(list(tmp_path.glob("*.old")))) == (False, 1)


def test_a_record_that_cannot_be_saved_does_not_end_the_flight(tmp_path):
    field, _ = flying(state_file=(path := tmp_path / "state.json"))
    path.unlink()
    path.mkdir()
    assert field.finish() == ALL
    assert "a restart would lose" in field.health("mission").text


def test_a_target_at_the_pad_is_served():
    field = Field(masts(targets=[point("pad", 0, 0, service_time=30)]), ["ardupilot"])
    field.plan()
    field.until(lambda: field.copter.height == 60)
    field.run(25)
    assert field.status.served == ()
    assert field.finish() == ("completed", ["pad"])
