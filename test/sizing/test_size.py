import csv
import threading
from dataclasses import replace
from itertools import permutations

import pytest

from drone_mothership_planner import (
    InvalidInputError,
    InvalidOptionError,
    Kit,
    Trial,
    UnreachableTargetsError,
    check_plan,
    save_mission,
    size,
    solve,
)
from drone_mothership_planner.sizing import search
from drone_mothership_planner.sizing.kits import carried_over, with_kit
from drone_mothership_planner.sizing.search import NOT_REACHED
from drone_mothership_planner.sizing.stocking import rotas_for, stocked
from drone_mothership_planner.sizing.table import advice, rows
from drone_mothership_planner.sizing.trials import good_enough, never_worse
from support import mission, point, xy
from support.command import mothership
from support.crews_day import crews_day

QUICK = {"iterations": 30, "threads": 2}
# Each target takes a sortie of 800 s, and so 80% of a pack.
STAR = [point("e", 4000), point("w", -4000), point("n", 0, 4000), point("s", 0, -4000)]


def star(drone=None, **settings):
    return mission({"rendezvous": "locations"}, drone, **{"targets": STAR, **settings})


def kit(drones, packs=None, chargers=0):
    return Kit({"hawk": drones}, {"hawk": packs}, {"hawk": chargers})


def makespans(found):
    return {own.kit: own.plan and round(own.plan.summary.makespan) for own in found.trials}


def test_the_least_kit_that_is_as_quick_as_the_best_is_recommended():
    found = size(star(), drones=range(1, 6), packs=[None], **QUICK)
    assert list(makespans(found).values()) == [3200, 1600, 1600, 800, 800]
    assert advice(found)[0] == "Bring 4 drones and a fresh pack for each sortie: makespan 0:13:20."
    assert size(star(), drones=[2, 3, 4], packs=[None], within=1, **QUICK).recommended.kit == kit(2)


def test_packs_and_chargers_stand_in_for_each_other():
    found = size(star(), drones=[1], packs=[0, 2, 3], chargers=[0, 1], charge_time=500, **QUICK)
    times = makespans(found)
    assert (times[kit(1, 0)], times[kit(1, 2)], times[kit(1, 3)]) == (None, None, 3200)
    assert 3200 + 1100 <= times[kit(1, 0, 1)] <= 3200 + 1300
    assert found.recommended.kit == kit(1, 2, 1)
    reasons = {own.kit: own.reason for own in found.trials}
    assert "with no charger" in reasons[kit(1, 0)]
    assert "no plan" in reasons[kit(1, 2)]


def test_by_default_more_kit_is_never_worse_and_each_figure_has_a_valid_plan():
    job = star({"count": 2, "spare_batteries": 2, "chargers": 1, "charge_time": 900})
    found = size(job, iterations=5, threads=2)
    assert kit(2, 2, 1) in makespans(found)
    for more, less in permutations(found.trials, 2):
        assert not more.kit.holds(less.kit) or more.rank <= less.rank
    for trial in (own for own in found.trials if own.plan):
        assert check_plan(trial.mission, trial.plan) == []
        assert trial.kit.holds(trial.uses or trial.kit)
        assert sum(drone.count for drone in trial.mission.drones) <= trial.kit.drones["hawk"]
    assert found.recommended.kit == kit(4, 0, 0)


def test_an_unlucky_search_takes_the_plan_of_a_smaller_kit():
    job, plan = crews_day()
    slow = plan.replace(summary=plan.summary.replace(makespan=9999))
    trials = [Trial(kit(1, 1), job, plan), Trial(kit(2, 1), job, slow), Trial(kit(2, 0), job, slow)]
    trials += [Trial(kit(3, 1), job, reason="none found"), Trial(kit(9, 1), reason="too high")]
    assert [(own.plan, own.uses) for own in never_worse(trials)] == [
        (plan, None),
        (plan, kit(1, 1)),
        (slow, None),
        (plan, kit(1, 1)),
        (None, None),
    ]
    assert good_enough(trials, 0.03) == trials[:1]


def test_a_plan_carries_over_to_a_larger_kit_under_its_names():
    job, plan = crews_day()
    larger = with_kit(job, kit(2, 3, 1), {"hawk": 2000})
    carried = carried_over(plan, job, larger)
    assert [(own.drone, own.pack) for own in carried.sorties[:2]] == [
        ("hawk_1", "hawk-P1"),
        ("hawk_1", "hawk-P3"),
    ]
    assert check_plan(larger, carried) == []


def test_copies_that_would_fly_above_the_ceiling_are_left_out_or_explained():
    job = star({"altitude": 100, "max_height": 110})
    found = size(job, packs=[None], **QUICK)
    assert list(makespans(found)) == [kit(1), kit(2)]
    assert any("more than 2 of hawk" in own and "`max_height`" in own for own in found.notices)
    last = size(job, drones=[2, 3], packs=[None], **QUICK).trials[-1]
    assert last.plan is None
    assert "each further copy flies 10 m higher" in last.reason


@pytest.mark.parametrize("skips", [False, True])
def test_a_mixed_fleet_keeps_the_only_drone_that_reaches(skips):
    job = star(targets=[point("near", 1000), point("far", -4000)])
    job = job.replace(drones=[*job.drones, job.drones[0].replace(id="wren", endurance=300)])
    found = size(job, packs=[None], skip_unreachable=skips, **QUICK)
    assert found.recommended.kit.drones == {"hawk": 1, "wren": 1}
    row = next(own for own in rows(found) if not own.trial.kit.drones["hawk"])
    assert "leaves out 1 more target" in row.remark if skips else "far" in row.trial.reason


def test_the_objective_decides_what_is_best():
    job = star(objective="reward", max_duration=1700)
    found = size(job, drones=[1, 2, 3], packs=[None], **QUICK)
    assert [own.plan.summary.reward for own in found.trials] == [2, 4, 4]
    assert found.recommended.kit == kit(2)
    job = star({"cost_per_metre": 1}, objective="cost")
    assert size(job, drones=[1, 2], packs=[None], **QUICK).recommended.kit == kit(1)


def test_a_cancel_returns_what_there_is():
    cancel = threading.Event()
    found = size(star(), cancel=cancel, on_trial=lambda _: cancel.set(), **QUICK)
    assert found.recommended
    assert found.unplanned
    assert f"with {found.unplanned} kits not planned" in advice(found)[-2]
    assert "with more time" in advice(found)[-1]


def test_a_search_that_runs_out_of_time_says_how_much_it_needs():
    found = size(star(), time_limit=1e-3, threads=1)
    assert found.unplanned
    assert found.time_needed >= 60
    assert f"--time-limit {found.time_needed:.0f}," in advice(found)[-1]


@pytest.mark.parametrize(("slow_start", "first"), [(-1.0, kit(1, 3)), (1e9, kit(1))])
def test_the_missions_own_kit_goes_first_where_a_search_is_slow_to_start(
    monkeypatch, slow_start, first
):
    monkeypatch.setattr(search, "_SLOW_START", slow_start)
    cancel, heard = threading.Event(), []

    def note(trial):
        heard.append(trial.kit)
        cancel.set()

    limits = {"time_limit": 1e5, "iterations": 30, "threads": 1}
    size(star({"spare_batteries": 3}), on_trial=note, cancel=cancel, **limits)
    assert heard == [first]


def test_the_missions_own_kit_is_not_said_to_have_no_plan_if_it_was_never_tried():
    found = size(star(), drones=[1, 2], **QUICK)
    late = [
        Trial(own.kit, own.mission, reason=NOT_REACHED) if own.kit == found.own else own
        for own in found.trials
    ]
    lines = advice(replace(found, trials=tuple(late)))
    assert next(own for own in lines if "own kit" in own).endswith("was not planned.")


@pytest.mark.parametrize(
    ("job", "asked", "error", "words"),
    [
        (star(), {"chargers": [1]}, InvalidOptionError, "`charge_time`"),
        (star(), {"drones": {"hwak": [1]}}, InvalidOptionError, "did you mean 'hawk'"),
        (star(), {"drones": [1.5]}, InvalidOptionError, "whole numbers"),
        (star(), {"drones": 3}, InvalidOptionError, "a list"),
        (star(), {"drones": [0]}, InvalidOptionError, "no kit has a drone"),
        (star(), {"drones": range(40), "packs": range(40)}, InvalidOptionError, "1,600 kits"),
        (star(), {"within": -1}, InvalidOptionError, "margin"),
        (star({"airborne_at": xy(5)}), {}, InvalidInputError, "before the mission begins"),
        (star({"endurance": 99}), {}, UnreachableTargetsError, "out of reach"),
    ],
)
def test_what_cannot_be_sized_is_refused(job, asked, error, words):
    with pytest.raises(error, match=words):
        size(job, **asked, **QUICK)


def test_the_command_prints_a_table_with_bars_and_writes_it(tmp_path):
    save_mission(star(max_duration=2000), file := tmp_path / "m.json")
    flags = "--drones", "1-2,4", "--packs", "any", "--iterations", 30
    done = mothership("size", file, *flags, "-o", tmp_path / "kits.csv")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert lines[1:4] == [
        "1 any no plan (1) the mission's own",
        f"2 any 0:26:40 +100.0% 4 {'#' * 20}",
        f"4 any 0:13:20 +0.0% 4 {'#' * 10} bring this",
    ]
    table = csv.DictReader((tmp_path / "kits.csv").read_text().splitlines())
    assert [row["makespan_s"] for row in table] == ["", "1600.00", "800.00"]
    refused = mothership("size", file, "--drones", "4-2")
    assert (refused.returncode, "such as 1-4" in refused.stderr) == (2, True)


@pytest.mark.parametrize(
    ("chargers", "charge_time", "spares"), [(0, 1, 3), (1, 900, 1), (1, 1500, 2)]
)
def test_a_plan_with_no_limit_is_stocked_with_the_packs_that_keep_its_times(
    chargers, charge_time, spares
):
    free, times = solve(star(), **QUICK), {"hawk": charge_time}
    rotas = rotas_for(star(), free, kit(1, 0, chargers), times)
    assert rotas["hawk"].spares == spares
    job = with_kit(star(), kit(1, spares, chargers), times)
    assert check_plan(job, stocked(free, job, rotas)) == []
