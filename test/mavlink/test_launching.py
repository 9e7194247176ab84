"""A drone on the deck: its upload, and when its pilot is told to launch."""

import json
import math
from dataclasses import replace

import pytest

from drone_mothership_planner import Zone, export_plan, solve
from drone_mothership_planner.mavlink.rehearsal.crew import Crew
from drone_mothership_planner.mavlink.rehearsal.storage import FENCE, MISSION, NO_SPACE, RALLY
from drone_mothership_planner.model.errors import InvalidInputError, InvalidPlanError
from support import box, line, point, xy
from support.field import SEARCH, Field, Wire, masts

BOTH = pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
BARN = {"id": "barn", "polygon": box(100, 50, 160, 120), "margin": 10}


def holding(job=None, autopilots=("px4",), **settings):
    """A crew that drives, and does nothing else that it is told."""
    field = Field(job or masts(), autopilots, **settings)
    field.obeys = {"drive"}
    return field


@BOTH
def test_it_holds_what_the_export_writes_with_the_van_silent_and_the_launch_overdue(
    autopilot, tmp_path
):
    field = holding(masts(zones=[BARN]), [autopilot])
    field.is_van_heard, field.wire.drop_rate = False, 1.0
    plan = field.plan()
    field.run(plan.summary.makespan + 100)
    assert field.health("hawk")[1:3] == ("warning", "has not been heard")
    field.wire.drop_rate = 0.0
    assert "waits for a position of van" in field.until_told("ready")
    assert field.health("hawk").facts["ready"] is True

    (file,) = export_plan(field.job, plan, tmp_path, "qgc", autopilot=autopilot, on_notice=id)
    written, lists = json.loads(file.read_text()), field.copter.storage.lists
    held = lists[MISSION][autopilot == "ardupilot" :]
    assert [own["command"] for own in held] == [
        own["command"] for own in written["mission"]["items"]
    ]
    for ours, theirs in zip(held, written["mission"]["items"], strict=True):
        place = ours["x"] / 1e7, ours["y"] / 1e7
        assert place == pytest.approx(theirs["params"][4:6], abs=1e-7)
        assert (ours["param1"], ours["z"]) == pytest.approx(theirs["params"][::6], abs=0.011)
    (polygon,) = written["geoFence"]["polygons"]
    for kind, corners in ((FENCE, polygon["polygon"]), (RALLY, written["rallyPoints"]["points"])):
        expected = [[round(degrees * 1e7) for degrees in own[:2]] for own in corners]
        assert [[own["x"], own["y"]] for own in lists[kind]] == expected
    assert field.copter.current == (autopilot == "ardupilot")


def test_the_operators_own_fence_stays_if_the_mission_has_no_zones():
    field = holding()
    field.copter.storage.lists[FENCE] = own = [{"command": 5001}]
    field.plan()
    field.until_told("launch")
    assert field.copter.storage.lists[FENCE] is own


@BOTH
@pytest.mark.parametrize(
    ("kind", "key", "change"),
    [
        (MISSION, "x", 30),
        (MISSION, "z", -1),
        (MISSION, "param1", -1),
        (FENCE, "y", 30),
        (RALLY, "x", 30),
    ],
)
def test_a_drone_that_reads_back_wrong_is_not_ready(autopilot, kind, key, change):
    field = holding(masts(zones=[BARN]), [autopilot])

    def garble(name, fields):
        if name == "MISSION_ITEM_INT" and fields["mission_type"] == kind:
            fields[key] += change

    field.wire.tamper = garble
    field.plan()
    field.run(40)
    health = field.health("hawk")
    assert (field.kind(), health.level, health.facts["ready"]) == ("wait", "error", False)
    assert "reads back wrong" in health.text
    assert not any("LAUNCH" in line for line in field.said)


@BOTH
def test_a_refused_or_interrupted_upload_shows_and_is_sent_again(autopilot):
    field = Field(masts(), [autopilot])
    field.copter.storage.refusal = NO_SPACE
    field.plan()
    field.run(10)
    assert field.health("hawk")[1:3] == ("error", "the mission was refused: MAV_MISSION_NO_SPACE")
    field.copter.storage.refusal = 0
    field.until(lambda: any(getattr(own, "seq", 0) == 3 for own in field.wire.sent))
    field.wire.drop_rate = 1.0
    field.run(10)
    assert field.health("hawk")[1:3] == ("warning", "is silent")
    field.wire.drop_rate = 0.0
    field.until(lambda: field.health("hawk").level == "error")
    assert "interrupted" in field.health("hawk").text or "dropped" in field.health("hawk").text
    assert field.finish() == ("completed", ["a", "b", "c"])
    assert field.health("hawk").facts["link dropouts"] == 1


def test_no_launch_until_the_van_stands_at_the_stop_and_the_drone_is_with_it():
    field = holding()
    field.obeys, field.crew._way = set(), [(-200.0, 0.0)]
    field.copter.point = (-200.0, 0.0)
    field.plan()
    field.run(60)
    assert "waits for van to stand at 47.30000, 2.10000" in field.prompts["hawk"].text
    assert field.kind("van") == "drive"
    field.obeys = {"drive"}
    field.until_told("launch")
    assert field.crew.point == pytest.approx((0, 0), abs=0.1)
    field.is_van_heard = False
    assert "a position of van" in field.until_told("ready")

    field.is_van_heard, field.copter.point = True, (0.0, 80.0)
    field.crew._aboard.clear()
    field.run(10)
    assert "to be put at" in field.prompts["hawk"].text


def test_no_launch_until_the_battery_covers_the_sortie_and_its_reserve():
    field = holding()
    (sortie,) = field.plan().sorties
    needed = 1 - sortie.waypoints[-1].battery + 0.2
    field.copter.battery, field.crew.swaps = needed - 0.03, False
    assert "swap it" in field.until_told("swap")
    field.wire.tamper = lambda name, fields: fields.update(battery_remaining=-1)
    assert "a reading of its battery" in field.until_told("ready")
    field.wire.tamper, field.copter.battery = lambda *_: None, needed + 0.01
    field.until_told("launch")


def test_one_pad_is_for_one_drone_however_late_both_are():
    job = masts({"count": 2, "max_targets": 2, "launch_time": 10}, {"pads": 1})
    field = holding(job, ["px4", "ardupilot"])
    field.plan()
    field.run(200)
    first, second = sorted(field.wires, key=field.kind)
    assert (field.kind(first), field.kind(second)) == ("launch", "ready")
    assert f"for the pad, which {first} needs" in field.prompts[second].text
    field.wires[first].copter.launch()
    field.until_told("launch", second)
    assert math.hypot(*field.wires[first].copter.point) > 10


def test_no_launch_under_a_drone_that_is_about_to_land():
    job = masts({"count": 2, "max_targets": 2, "launch_time": 10}, {"pads": 1})
    field = holding(job, ["px4", "px4"])
    field.plan()
    field.run(60)
    first, second = sorted(field.wires, key=field.kind)
    (copter := field.wires[first].copter).launch()
    field.until_told("launch", second)
    assert "for the pad" in field.until_told("ready", second)
    assert 100 < math.hypot(*copter.point) < 350
    field.until_told("launch", second)
    assert not copter.is_armed


def test_a_late_launch_waits_for_a_drone_that_it_would_meet():
    targets = [point("a", 0, 300, service_time=200), point("b", 10, 300, service_time=20)]
    drone = {"count": 2, "max_targets": 1, "max_sorties": 1}
    job = masts(drone, targets=targets, separation={"horizontal": 30, "vertical": 20})
    job = job.replace(targets=[own.replace(altitude=50) for own in job.targets])
    field = holding(job, ["px4", "px4"])
    plan = field.plan()
    slow, quick = (s.drone for s in sorted(plan.sorties, key=lambda s: s.targets))
    field.run(plan.summary.makespan)
    field.wires[slow].copter.launch()
    field.run(80)
    assert field.prompts[quick].text.endswith(f"waits for {slow} to be out of its way")
    field.obeys.add("launch")
    assert field.finish() == ("completed", ["a", "b"])


@BOTH
def test_a_mission_that_someone_else_has_changed_is_put_right(autopilot):
    field = holding(autopilots=[autopilot])
    field.plan()
    field.until_told("launch")
    ours = list(items := field.copter.storage.lists[MISSION])
    del items[-1]
    field.until(lambda: field.kind() == "wait", 3)
    field.until_told("launch")
    field.copter.storage.lists[MISSION][3] = ours[4]
    field.until(lambda: field.kind() == "wait", 90)
    field.until_told("launch")
    field.copter.current = 4
    field.until(lambda: field.kind() == "wait", 3)
    field.until_told("launch")
    assert (field.copter.storage.lists[MISSION], field.copter.current) == (ours, autopilot != "px4")


def test_nothing_is_uploaded_to_an_armed_drone():
    field = holding()
    field.copter.is_armed = True
    field.run(3)
    field.plan()
    assert "disarm it" in field.until_told("attention")
    field.run(20)
    assert field.wire.uploads == 0


@pytest.mark.parametrize(
    ("message", "complaint"),
    [({"type": 1}, "is no multirotor"), (None, "the systems 1, 7 on its address")],
)
def test_nothing_is_uploaded_to_a_vehicle_that_may_be_the_wrong_one(message, complaint):
    field = holding()
    if message:
        field.wire.tamper = lambda name, fields: fields.update(
            message if name == "HEARTBEAT" else {}
        )
    else:
        field.each_step = lambda: field.wire.emit(
            "HEARTBEAT", {"type": 2, "autopilot": 12}, system=7
        )
    field.run(2)
    field.plan()
    field.run(20)
    assert complaint in field.health("hawk").text
    assert (field.wire.uploads, field.kind()) == (0, "wait")


def test_a_plan_through_a_zone_that_the_executor_knows_is_refused():
    field = Field(masts(zones=[Zone(id="wall", polygon=box(100, 100, 150, 300))]))
    with pytest.raises(InvalidPlanError, match="no-fly zone wall"):
        field.plan(solve(masts(), **SEARCH))
    field.run(10)
    assert (field.status.plan_id, field.status.state) == (field.orders[0].id, "failed")
    assert (field.health("mission").level, field.wire.uploads) == ("error", 0)


def test_a_plan_that_overtakes_its_targets_is_taken_once_they_come():
    field = Field(masts(targets=[]))
    with pytest.raises(InvalidPlanError, match="is not in the mission"):
        field.plan(solve(masts(), **SEARCH))
    field.executor.set_targets(masts().targets)
    assert field.finish() == ("completed", ["a", "b", "c"])


def test_a_sortie_that_the_exports_refuse_is_not_uploaded():
    field = Field(masts(), max_items=5)
    field.plan()
    assert field.finish() == ("failed", [])
    assert "and PX4 holds 5" in field.status.message
    assert "`max_items`" in field.health("mission").text
    assert field.wire.uploads == 0


def test_a_mission_needs_a_place_on_earth():
    job = masts().replace(origin=None)
    with pytest.raises(InvalidInputError, match="`origin`"):
        Field(job)


def test_the_goal_moves_on_only_once_the_work_at_the_stop_is_done():
    targets = [point(name, x, 200, drone_only=True) for name, x in (("a", 0), ("b", 3000))]
    targets.append(point("kerb", 1500, 0, service_time=50))
    ship = {"end": xy(3000), "speed": 20, "serves_targets": True}
    field = Field(masts({"endurance": 150, "reserve": 0, "altitude": 10}, ship, targets=targets))
    field.obeys = {"drive"}
    field.plan()
    field.run(300)
    assert (field.executor.mothership.goal.point, field.prompts["van"].text) == (
        (0, 0),
        "van is to stay for hawk",
    )
    field.obeys = {"drive", "launch"}
    field.until(lambda: field.executor.mothership.goal.point != (0, 0))
    assert "a" in field.status.served
    assert not field.copter.is_armed
    field.until(lambda: field.crew.point == (1500, 0))
    arrived = field.now
    field.until(lambda: field.executor.mothership.goal.point != (1500, 0))
    assert 50 <= field.now - arrived < 60
    assert field.finish() == ("completed", ["a", "b", "kerb"])
    assert field.crew.point == (3000, 0)


def test_docks_need_no_mothership():
    ship = {"movement": "stations", "rendezvous": None, "end": xy(900)}
    job = masts({"endurance": 190, "altitude": 10}, ship, locations=[point("dock", 450)])
    field = Field(job)
    assert len(field.plan().sorties) > 1
    assert field.finish() == ("completed", ["a", "b", "c"])
    assert field.executor.mothership.goal is None
    assert field.copter.point == pytest.approx((900, 0), abs=0.1)


def test_a_ship_launches_under_way_and_its_pilot_lands_by_hand():
    field = Field(masts())
    field.job = masts(
        ship={"movement": "course", "rendezvous": None, "path": line((0, 0), (3000, 0))}
    )
    field.restart()
    field.crew._times, field.crew._way = [0, 600], [(0, 0), (3000, 0)]
    field.plan()
    assert "land it on the deck by hand" in field.until_told("attention")
    field.run(60)
    assert field.copter.is_armed
    field.copter.point = field.crew.point
    field.copter.touch_down()
    assert field.finish() == ("completed", ["a", "b", "c"])


def test_the_van_may_report_over_mavlink_and_is_sent_no_mission():
    field = holding()
    field.is_van_heard, rover = False, Crew(field.job).add_copter("hawk", True)
    field.wires["van"] = wire = Wire(rover, 9, field)
    wire.tamper = lambda name, fields: fields.update({"type": 10} if name == "HEARTBEAT" else {})
    field.each_step = lambda: rover.advance(field.step, field.now)
    field.restart()
    field.plan()
    field.until_told("launch")
    position = field.states["van"][0].position
    assert (position.x, position.y) == pytest.approx((0, 0), abs=0.02)
    assert rover.heard == {("HEARTBEAT", None), ("COMMAND_LONG", 511)}


@BOTH
def test_arming_in_the_middle_of_an_upload_ends_it_and_raises_the_alarm(autopilot):
    field = holding(autopilots=[autopilot])
    field.plan()
    field.until(lambda: any(getattr(own, "seq", 0) == 3 for own in field.wire.sent))
    field.copter.is_armed, field.copter.height = True, 5.0
    assert "flies no sortie that was read back" in field.until_told("attention")
    assert (field.wire.uploads, field.status.extras["flying"]) == (1, {"hawk": None})


def test_a_drone_on_the_other_side_of_the_world_is_not_launched():
    field = holding()
    canberra = {"lat": -353632621, "lon": 1491652374}
    field.wire.tamper = lambda name, fields: fields.update(canberra if "lat" in fields else {})
    field.plan()
    field.run(30)
    assert "to be put at 47.30000, 2.10000" in field.prompts["hawk"].text


def test_targets_or_a_fleet_that_make_no_mission_change_nothing():
    field = holding()
    with pytest.raises(InvalidInputError, match="ids must be unique"):
        field.executor.set_targets([field.job.targets[0]] * 2)
    field.plan()
    order = field.orders[0]
    for changes, complaint in (
        ({"drones": order.fleet.drones * 2}, "ids must be unique"),
        (
            {"mothership": order.fleet.mothership.replace(movement="stations")},
            "`movement: stations`",
        ),
    ):
        with pytest.raises(InvalidInputError, match=complaint):
            field.executor.take(replace(order, id=complaint, fleet=order.fleet.replace(**changes)))
    field.until_told("launch")
    assert (field.status.plan_id, field.status.state) == (order.id, "running")
    assert "was refused" in field.status.message
