"""A new plan: at once on the deck, and only with the operator's word in the air."""

import math

import pytest

from drone_mothership_planner import Target, load_mission
from drone_mothership_planner.mavlink.rehearsal.storage import DENIED, MISSION
from drone_mothership_planner.model.errors import InvalidInputError
from support import EXAMPLES, box, line, point, xy
from support.field import Field, masts

BOTH = pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
NEW = Target(**point("d", 250, -300, service_time=20))
ALL = ("completed", ["a", "b", "c", "d"])


def offered(autopilot="px4", job=None, **settings):
    field = Field(job or masts(), [autopilot], **settings)
    field.plan()
    field.until(lambda: field.status and field.status.served)
    field.replan(NEW)
    field.until_told("confirm")
    return field


def has_taken_over(field):
    return lambda: field.status.plan_id == field.orders[-1].id


def test_the_same_plan_twice_changes_nothing():
    field = offered()
    field.each_step = lambda: [field.executor.take(order) for order in field.orders]
    field.executor.confirm()
    assert field.finish() == ALL
    assert field.wire.uploads == len(["mission", "rally point", "new mission"])


@BOTH
def test_a_drone_in_the_air_gets_it_only_when_the_operator_confirms(autopilot):
    field = offered(autopilot)
    old, new = (order.id for order in field.orders)
    uploads = field.wire.uploads
    field.until(lambda: len(field.status.served) == 2)
    assert (field.wire.uploads, field.status.plan_id) == (uploads, old)
    assert field.status.extras == {"offered_plan": new, "flying": {"hawk": old}}
    with pytest.raises(InvalidInputError, match=f"plan {new} is on offer"):
        field.executor.confirm(old)
    field.executor.confirm(new)
    field.until(has_taken_over(field), 60)
    assert field.status.extras == {"flying": {"hawk": new}}
    assert field.finish() == ALL
    # What it served while the offer stood is not served again.
    assert len(field.executor.record.served) == 4
    assert sum("LAUNCH" in line for line in field.said) == 1
    with pytest.raises(InvalidInputError, match="no plan is offered"):
        field.executor.confirm()


def test_without_a_confirmation_the_van_keeps_the_old_rendezvous_and_the_rest_is_flown_after():
    job = masts(ship={"end": xy(500)}, locations=[point("lay_by", 250, -300)])
    field = offered(job=job)
    (sortie,) = field.orders[0].plan.sorties
    uploads, end = field.wire.uploads, sortie.waypoints[-1].position
    field.until(lambda: not field.copter.is_armed)
    assert field.wire.uploads == uploads
    assert [field.crew.point, field.copter.point] == [pytest.approx((end.x, end.y), abs=0.1)] * 2
    assert field.finish() == ALL


@BOTH
def test_a_drone_on_the_deck_gets_it_at_once_and_waits_for_the_other(autopilot):
    field = Field(masts({"count": 2, "max_targets": 3, "max_sorties": 1}), ["px4", autopilot])
    field.obeys = {"drive"}
    field.plan()
    field.run(20)
    field.copter.launch()
    field.wires["hawk_2"].copter.battery = 0.5
    field.run(40)
    new = field.replan(NEW.replace(window=(400, 2000)))
    field.until(lambda: field.health("hawk_2").facts["holds"].endswith(new.id), 30)
    assert field.kind("hawk_1") == "confirm"
    assert "for the new plan to take over" in field.until_told("ready", "hawk_2")
    field.obeys = {"drive", "launch", "swap"}
    field.executor.confirm()
    assert field.finish() == ALL


@BOTH
def test_a_drone_that_the_replan_took_for_launched_is_launched_on_it(autopilot):
    field = Field(masts({"launch_time": 10}), [autopilot])
    field.obeys = {"drive"}
    field.plan()
    field.until_told("launch")
    assert field.replan(NEW).plan.sorties[0].waypoints[0].action == "pass"
    field.until_told("wait")
    field.obeys = {"drive", "launch"}
    assert field.finish() == ALL


@pytest.mark.parametrize("overdue", [20, 900])
def test_a_drone_that_is_overdue_on_the_deck_is_planned_from_the_deck(overdue):
    field = Field(masts({"launch_time": 10}, {"end": xy(500)}))
    field.obeys = {"drive"}
    field.plan()
    field.run(2)
    # The first replan counts on the launch, and the second must not.
    for is_airborne, seconds in ((True, 0), (False, overdue), (False, overdue)):
        field.run(seconds)
        order = field.replan()
        assert bool(order.fleet.drones[0].airborne_at) == is_airborne
        field.until(has_taken_over(field))
        field.until_told("launch")
    field.obeys = {"drive", "launch"}
    assert field.finish() == ("completed", ["a", "b", "c"])


def test_a_vehicle_that_starts_afresh_with_each_upload_is_not_left_in_the_old_sortie():
    field = offered("ardupilot")
    storage, copter = field.copter.storage, field.copter

    def start_afresh(name, fields):
        if name == "MISSION_ACK" and (fields["type"], fields["mission_type"]) == (0, MISSION):
            copter.current = 1

    field.wire.tamper = start_afresh
    field.executor.confirm()
    field.until(has_taken_over(field))
    field.until(lambda: not field.executor.drones["hawk"].loader.is_busy)
    assert (
        1 < field.executor.drones["hawk"].load.first <= copter.current < len(storage.lists[MISSION])
    )
    assert field.finish() == ALL


def test_ardupilot_keeps_to_its_sortie_until_the_new_one_is_read_back():
    field = offered("ardupilot", masts(targets=[point(n, x, 200, service_time=90) for n, x in
                                                 (("a", 0), ("b", 250), ("c", 500))]))  # fmt: skip
    for _ in range(3):
        before, copter = field.executor.drones["hawk"].load, field.copter
        flown = list(copter.storage.lists[MISSION][before.first :])
        field.executor.confirm()
        while not has_taken_over(field)():
            assert copter.storage.lists[MISSION][before.first : len(before.items)] == flown
            assert [own["command"] for own in copter.storage.lists[MISSION]].count(189) == 1
            field.run(0.5)
        field.until(lambda: not field.executor.drones["hawk"].loader.is_busy)
        commands = [own["command"] for own in copter.storage.lists[MISSION]]
        assert (commands.count(189), commands[-3:]) == (1, [189, 16, 21])
        assert len(commands) < 25
        field.replan()
        field.until_told("confirm")
    field.executor.confirm()
    assert field.finish() == ALL


def test_ardupilot_with_no_room_for_both_must_be_held():
    field = offered("ardupilot", max_items=10)
    with pytest.raises(InvalidInputError, match="hold it in Loiter"):
        field.executor.confirm()
    field.copter.is_in_mission_mode = False
    field.run(3)
    field.executor.confirm()
    field.until(has_taken_over(field), 60)
    field.copter.is_in_mission_mode = True
    assert field.finish() == ALL


@BOTH
def test_a_refusal_in_the_air_leaves_the_old_sortie_and_the_offer(autopilot):
    field = offered(autopilot)
    field.copter.storage.refusal = DENIED
    field.executor.confirm()
    field.until_told("wait")
    assert "the last try failed: the mission was refused" in field.until_told("confirm")
    assert (field.status.plan_id, field.health("hawk").level) == (field.orders[0].id, "error")
    field.copter.storage.refusal = 0
    field.run(20)
    field.executor.confirm()
    assert field.finish() == ALL


# Within the mission, at its end, in the read-back, and for ArduPilot at the jump and after it.
@pytest.mark.parametrize(
    ("autopilot", "fault", "messages"),
    [
        *(("px4", "silence", count) for count in (4, 8, 12)),
        *(("ardupilot", "silence", count) for count in (4, 22, 36, 37, 42)),
        ("px4", "restart", 8),
        ("ardupilot", "restart", 37),
    ],
)
def test_an_upload_in_the_air_may_be_cut_anywhere(autopilot, fault, messages, tmp_path):
    field = offered(autopilot, state_file=tmp_path / "state.json" if fault == "restart" else None)
    field.executor.confirm()
    field.wire.packets_left = messages
    loader = field.executor.drones["hawk"].loader
    field.until(lambda: loader.is_switching)
    field.until(lambda: not (field.wire.packets_left and loader.is_switching), 60)
    if fault == "restart":
        field.restart()
        field.executor.take(field.orders[-1])
    field.run(8 * (fault == "silence"))
    field.wire.packets_left = math.inf
    field.run(25)
    item = field.copter.storage.lists[MISSION][field.copter.current]
    load = field.executor.drones["hawk"].load
    assert (load.has_item(field.copter.current), load.key.plan_id) == (True, field.status.plan_id)
    assert round(load.items[field.copter.current].params[4] * 1e7) == item["x"]
    assert field.finish() == ALL


def test_a_late_confirmation_is_judged_from_where_the_drone_then_is():
    wall = {"id": "wall", "polygon": box(-2000, 400, 2000, 450)}
    field = offered(job=masts(zones=[wall]))
    here, field.copter.is_in_mission_mode = field.copter.point, False
    field.copter.point = (0.0, 600.0)
    field.run(2)
    with pytest.raises(InvalidInputError, match=r"nothing is uploaded: .* no-fly zone wall"):
        field.executor.confirm()
    field.copter.point, field.copter.battery = here, 0.2
    field.run(2)
    with pytest.raises(InvalidInputError, match=r"needs \d+% of a battery, and has 20%"):
        field.executor.confirm()


@BOTH
def test_a_drone_that_strays_during_the_upload_is_not_switched(autopilot):
    field = offered(autopilot, masts(zones=[{"id": "wall", "polygon": box(-2000, 400, 2000, 450)}]))
    field.executor.confirm()
    field.until(lambda: field.executor.drones["hawk"].loader.is_switching)
    field.copter.point = (0.0, 900.0)
    assert "it has moved on" in field.until_told("confirm")
    field.run(15)
    assert field.status.extras["flying"] == {"hawk": field.orders[0].id}


def test_a_newer_plan_does_not_undo_a_confirmed_one_on_its_way():
    field = offered()
    field.executor.confirm()
    field.until(lambda: field.executor.drones["hawk"].loader.is_switching)
    newest = field.replan()
    field.run(1)
    assert field.status.extras["offered_plan"] == newest.id
    field.until_told("confirm")
    assert (field.status.plan_id, field.prompts["hawk"].plan_id) == (field.orders[1].id, newest.id)


def test_a_scan_is_finished_under_the_new_plan_and_the_camera_is_stopped_on_the_way():
    wire = {"id": "wire", "lines": [line((0, 100), (900, 100))], "photo_spacing": 20}
    field = Field(masts(targets=[wire]))
    field.plan()
    field.until(lambda: 300 < field.copter.point[0] < 600 and abs(field.copter.point[1] - 100) < 1)
    field.replan(NEW)
    field.executor.confirm()
    field.until(has_taken_over(field))
    first = field.copter.storage.lists[MISSION][0]
    assert (first["command"], first["param1"], field.status.served) == (206, 0, ())
    assert field.finish() == ("completed", ["d", "wire"])


def test_a_fresh_plan_starts_the_served_targets_afresh():
    field = Field(masts())
    field.plan()
    assert field.finish()[0] == "completed"
    field.plan()
    field.run(1)
    assert (field.status.state, field.status.served) == ("running", ())
    assert field.finish() == ("completed", ["a", "b", "c"])


def test_over_hills_the_heights_still_count_from_the_launch():
    pytest.importorskip("rasterio")
    job = load_mission(EXAMPLES / "hill_country" / "mission.yaml")
    job = job.replace(targets=job.targets[:4], drones=[job.drones[0].replace(count=1)])
    field, name = Field(job, ["ardupilot"]), job.drones[0].id
    field.plan()
    field.until(lambda: field.status and field.status.served)
    ground, heights = field.executor.current.ground_at, []
    home = field.executor.drones[name].load.home_altitude
    field.replan()
    field.run(20)
    field.executor.confirm()
    field.until(has_taken_over(field))
    while field.copter.is_armed:
        place = field.executor.frame.at(field.copter.point)
        heights.append(home + field.copter.height - ground(place))
        field.run(10)
    assert -0.5 < min(heights) < max(heights) < job.drones[0].max_height + 0.5
    assert home + field.copter.height == pytest.approx(ground(field.crew.position), abs=1)
    assert field.finish() == ("completed", sorted(own.id for own in job.targets))


def test_a_change_that_brings_it_down_sooner_is_taken_on_any_battery():
    field = Field(masts())
    _, second, last = field.plan().sorties[0].targets
    field.until(lambda: field.status and field.status.served)
    field.situation.replace(targets=[own for own in field.job.targets if own.id != last])
    assert field.replan().plan.sorties[0].targets == (second,)
    field.copter.battery = 0.1
    field.run(2)
    field.executor.confirm()
    field.until(has_taken_over(field), 30)


def test_if_only_one_drone_has_changed_the_van_goes_to_the_first_that_is_due():
    targets = [point("a", 0, 300, service_time=60), point("b", 2000, 300, service_time=300)]
    ship = {"end": xy(2000), "speed": 20}
    job = masts({"count": 2, "max_targets": 1}, ship, targets=targets, locations=[point("p", 600)])
    field = Field(job, ["px4", "px4"])
    field.plan()
    field.until(lambda: field.status and len(field.status.extras.get("flying", ())) == 2)
    field.replan()
    quick, slow = sorted(field.executor.drones.values(), key=lambda own: own.load.marks[-1].depart)
    field.wires[slow.id].copter.storage.refusal = DENIED
    field.executor.confirm()
    field.until(lambda: quick.load and quick.load.key.plan_id == field.orders[1].id)
    field.run(2)
    assert field.status.plan_id == field.orders[0].id
    goal = field.executor.mothership.goal.point
    assert goal == pytest.approx(quick.load.marks[-1].point, abs=1)
    assert field.finish() == ("completed", ["a", "b"])


def test_a_drone_that_has_touched_down_and_is_still_armed_is_sent_nothing():
    field = offered()
    uploads, field.copter.is_in_mission_mode = field.wire.uploads, False
    field.wire.tamper = lambda name, fields: fields.update(landed_state=1)
    field.run(3)
    with pytest.raises(InvalidInputError, match="has touched down"):
        field.executor.confirm()
    field.run(10)
    assert field.wire.uploads == uploads
