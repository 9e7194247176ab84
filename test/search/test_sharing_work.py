"""The annealing of the sorties' tasks, and what it is for: even shares, and the richest clusters."""

import numpy as np
import pytest

from benchmarks.sets.records import from_a_dock
from drone_mothership_planner import Mission, solve
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.planners.fleet.shares import by_regions, even_stretches
from drone_mothership_planner.schedule.routing import Visit
from drone_mothership_planner.search.arc_routing.pieces import tasks_for
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.lns.flights import refresh
from drone_mothership_planner.search.lns.journal import (
    add_task,
    copy_changes,
    new_journal,
    remove_task,
)
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.search import LnsSearcher
from drone_mothership_planner.search.lns.state import duplicate, empty_state
from drone_mothership_planner.world.world import World
from support import assert_flyable, mission, point, xy
from support.plain_kernels import with_attributes

SUMS = ("seconds", "spare", "saving", "metres", "stretches", "targets")


@pytest.mark.parametrize("seed", range(4))
def test_a_journal_keeps_a_sorties_sums_exact_and_can_be_undone(seed):
    generator = np.random.default_rng(seed)
    spots = generator.uniform(-900, 900, (30, 2)).tolist()
    lines = [{"id": f"l{n}", "lines": [[xy(*s) for s in spots[n : n + 3]]]} for n in (20, 25)]
    job = mission(
        {"rendezvous": "locations"},
        {"endurance": 3000, "count": 2, "cost_per_metre": 0.01, "hover_drain": 1.3}
        | ({"altitude": 50, "acceleration": 2} if seed % 2 else {}),
        objective="cost",
        wind={"east": 3, "north": 1},
        targets=[point(f"t{n}", *spots[n], service_time=n % 3 * 10) for n in range(20)] + lines,
    )
    world = World(job)
    problem = Problem.of(world, tasks_for(world, range(22), new_rng(0)), world.rendezvous_places)
    searcher = LnsSearcher(problem, empty_state(problem.data), seed, 0)
    searcher.fill(np.arange(len(problem.work)), Budget(iterations=1))
    data, kept = with_attributes(searcher.data), with_attributes(searcher.search.current)
    state = with_attributes(duplicate(searcher.search.current))
    journal = with_attributes(new_journal(searcher.search.current))
    for _ in range(40):
        task, beside = generator.choice(len(problem.work), 2, replace=False).tolist()
        remove_task(data, state, journal, task)
        add_task(data, state, journal, 2 * task + seed // 2, state.links[beside].carrier, beside)
    checked = [n for n in set(state.links.carrier) if not state.sorties[n].is_stale]
    assert checked
    for number in checked:
        sums = [state.sorties[number][name] for name in SUMS]
        refresh(data, state, number)
        assert sums == pytest.approx([state.sorties[number][name] for name in SUMS])
    copy_changes(journal, kept, state)
    assert (state.links == kept.links).all()
    assert (state.sorties == kept.sorties)[: kept.totals.slots].all()


@pytest.mark.parametrize("drones", [3, 5, 10])
def test_a_ring_of_targets_is_shared_in_equal_arcs(drones):
    turns = np.random.default_rng(0).permutation(150) * 2 * np.pi / 150
    job = from_a_dock((0, 0), 1000 * np.column_stack([np.cos(turns), np.sin(turns)]), drones)
    plan = solve(job, "fleet", iterations=300, threads=1)
    assert_flyable(job, plan)
    chord = 2000 * np.sin(np.pi / 150)
    assert plan.summary.makespan == pytest.approx(2000 + (150 / drones - 1) * chord)


def test_every_drone_works_to_the_end_even_from_a_dock_in_a_corner():
    job = from_a_dock((0, 0), np.random.default_rng(1).uniform(0, 1000, (400, 2)), 6)
    ends = [sortie.end for sortie in solve(job, "fleet", iterations=400, threads=1).sorties]
    assert len(ends) == 6
    assert min(ends) > 0.97 * max(ends)


def test_an_order_is_cut_so_that_the_drone_that_goes_furthest_does_least():
    job = from_a_dock((0, 0), np.array([(x, 0.0) for x in range(10, 101, 10)]), 2)
    job = job.replace(targets=[target.replace(service_time=40) for target in job.targets])
    shares = even_stretches(World(job), [(Visit(n),) for n in range(10)], [0, 1])
    # 120 s of flight and 6 services, and 200 s and 4.
    assert [len(share) for share in shares] == [6, 4]


@pytest.mark.parametrize("seed", range(3))
def test_a_large_far_cluster_is_taken_in_place_of_a_small_near_one(seed):
    generator = np.random.default_rng(seed)
    near, far = generator.normal((300, 0), 20, (110, 2)), generator.normal((-900, 0), 12, (160, 2))
    job = Mission(
        objective="reward",
        max_duration=2650,
        mothership={"id": "walker", "start": xy(0), "speed": 1, "serves_targets": True},
        targets=[point(f"t{n}", *spot) for n, spot in enumerate([*near.tolist(), *far.tolist()])],
    )
    assert solve(job, "fleet", iterations=20_000, threads=1).summary.reward >= 160


def test_regions_give_each_drone_whole_clusters():
    generator, hubs = np.random.default_rng(0), np.array([(1000, 0), (1000, 400), (0, -1040)])
    points = np.concatenate([generator.normal(hub, 25, (80, 2)) for hub in hubs])
    job = Job(World(from_a_dock((0, 0), points, 3)), tuple(range(240)), Budget(None, 500))
    shares = by_regions(job, [(Visit(n),) for n in range(240)], [0, 1, 2])
    clusters = sorted(sorted(work[0].target // 80 for work in share) for share in shares)
    assert clusters == [[0] * 80, [1] * 80, [2] * 80]
