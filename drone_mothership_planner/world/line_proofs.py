"""Proofs that too little of a target's lines can be scanned, in words for the user."""

import math

import numpy as np
import shapely

from drone_mothership_planner.numerics.arrays import Flags, Floats
from drone_mothership_planner.world.geometry import between, lengths
from drone_mothership_planner.world.reach import (
    Reach,
    needs_flight,
    why_beyond_the_link,
)
from drone_mothership_planner.world.scannable import flyable_shares
from drone_mothership_planner.world.world import World

_ROUNDING = 1e-7
# Lines are judged at about this many points in all, and at least at two on each edge.
_LINE_SAMPLES = 4000
# Beside a structure the ground is sampled in steps of this many metres.
_CHORD_STEP = 5.0


def why_not_scanned(world: World, reaches: list[Reach], index: int) -> str | None:
    if not needs_flight(world, index):
        return None
    target, edges = world.mission.targets[index], world.edges[index]
    metres = edges.metres
    wanted = world.wanted_metres(index)

    def falls_short(available: Floats) -> bool:
        lack = wanted - available
        return bool((lack.max() if target.edge_shares else lack.sum()) > 0.01)

    if world.mission.movement == "stations" and (wanted >= metres).all():
        if why := why_beyond_the_link(world, reaches, np.concatenate(edges), "its lines reach"):
            return why
    if world.zones or world.airspace.zones or len(world.structures):
        shares = [sum(b - a for a, b in own) for own in flyable_shares(world, index)]
        if falls_short(open_metres := metres * np.array(shares)):
            causes = "zones or structures" if len(world.structures) else "zones"
            if not (world.zones or len(world.structures)):
                causes = "the docks' circles of `link_range`"
            return (
                f"{causes} keep drones from {(metres - open_metres).sum():.0f} m of its lines, "
                "which leaves too little for its `coverage`"
            )

    if reason := _structure_on_a_slope(world, index, wanted >= metres):
        return reason

    count = max(2, _LINE_SAMPLES // sum(len(own.tails) for own in world.edges.values()))
    samples = between(edges.tails[:, None], edges.heads[:, None], np.linspace(0, 1, count))
    points = samples.reshape(-1, 2)
    in_reach = np.zeros((len(metres), count), bool)
    near_reach = in_reach.copy()
    shortfalls = []
    for reach in reaches:
        model = reach.model
        needed = reach.energy_needed(points, np.zeros(len(points))).reshape(-1, count)
        in_reach |= needed <= model.usable_energy + _ROUNDING
        # Between two samples the need can dip by this much at most.
        dip = 2 * metres[:, None] / (count - 1) / model.upwind_speed
        near_reach |= needed - dip <= model.usable_energy
        whole = (
            model.least_launch.energy
            + model.least_recovery.energy
            + model.least_over(wanted.sum()).energy
        )
        shortfalls.append((whole - model.usable_energy, whole, model.usable_energy))
    barred = ~world.airspace.allow(points).reshape(-1, count)
    possible = (near_reach | barred)[:, 1:] | (near_reach | barred)[:, :-1]
    is_whole = wanted >= metres
    if falls_short(metres * possible.mean(axis=1)) or not (in_reach | barred)[is_whole].all():
        if why := why_beyond_the_link(world, reaches, points, "its lines reach"):
            return why
        return (
            f"about {(metres * (~in_reach).mean(axis=1)).sum():.0f} m of its lines are beyond "
            "one battery from any place where a drone can be launched and recovered"
        )
    lack, whole, usable = min(shortfalls)
    if target.one_sortie and lack > _ROUNDING:
        return (
            f"needs at least {whole:.0f} s of flight in one sortie; a battery gives {usable:.0f} s"
        )
    return None


def _structure_on_a_slope(world: World, index: int, is_whole: Flags) -> str | None:
    """Finds where the ground beside a structure is so low that a scan would be too near its top."""
    height, edges = world.mission.targets[index].altitude, world.edges[index]
    if not (height and world.mission.terrain and len(world.structures) and is_whole.any()):
        return None
    whole = np.stack([edges.tails[is_whole], edges.heads[is_whole]], axis=1)
    circles = shapely.buffer(shapely.points(world.structures[:, :2]), world.structures[:, 3])
    lines = shapely.linestrings(whole)
    own, near = shapely.STRtree(circles).query(lines, predicate="intersects")
    chords = shapely.segmentize(shapely.intersection(lines[own], circles[near]), _CHORD_STEP)
    points, owners = shapely.get_coordinates(chords, return_index=True)
    needed = np.nan_to_num(world.structures[near[owners], 2] - world.terrain.heights(points))
    if needed.max(initial=0.0) <= height + max(d.height_tolerance for d in world.drones):
        return None
    tall = [n for n, target in enumerate(world.mission.targets) if target.structure_height]
    centre = world.structures[near[owners[needed.argmax()]], :2]
    name = world.mission.targets[tall[lengths(world.target_points[tall] - centre).argmin()]].id
    return (
        f"where the ground falls away beside {name}, a drone must be {math.ceil(needed.max())} m "
        "above it to clear that structure; raise the `altitude` of these lines, or `height_tolerance`"
    )
