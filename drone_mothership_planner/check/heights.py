"""Rules for how high a drone flies: its band, targets' altitudes, structures and zones' floors."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from drone_mothership_planner.check.case import HEIGHT_ROUNDING, Case, Violation, Violations
from drone_mothership_planner.check.clearance import Profile, profile, within_circles, within_shape
from drone_mothership_planner.model.places import STRUCTURE_CLEARANCE
from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.world.geometry import lengths

# A drone may climb over a structure this far outside its circle.
_CLIMBING_ROOM = 1.0
# Above its band it may clear a structure by its tolerance more than it must, and always by this much.
_HEADROOM = 3.0


def violations(case: Case) -> Violations:
    if not (case.is_three_dimensional and case.sorties):
        return
    flown = _Flown(case)
    samples = profile(case.terrain, flown.tails, flown.heads)
    gaps = np.flatnonzero(np.isnan(samples.heights))
    for sample in gaps[_firsts(flown.sortie[flown.legs[samples.legs[gaps]]])]:
        fault = f"is reached over {case.place(samples.points[sample])}, where `terrain` has no data"
        yield flown.broken("terrain", flown.legs[samples.legs[sample]] + 1, fault)
    if len(gaps):
        return
    structures = _Structures(case)
    yield from _first_heights(case)
    yield from _services(flown)
    yield from _bands(flown, structures, samples)
    yield from _structures(flown, structures)
    yield from _floors(flown)


class _Flown:
    """The waypoints of all sorties in one table. A leg is known by the row of its tail."""

    def __init__(self, case: Case) -> None:
        self.case, sorties = case, case.sorties
        counts = np.array([len(sortie.waypoints) for sortie in sorties])
        self.sortie = np.repeat(np.arange(len(sorties)), counts)
        self.firsts = np.cumsum(counts) - counts
        self.lasts = self.firsts + counts - 1
        self.is_launched = np.array([sortie.is_launched for sortie in sorties])
        self.points = np.concatenate([np.column_stack([s.points, s.altitudes]) for s in sorties])
        self.heights = np.concatenate([sortie.altitudes - sortie.ground for sortie in sorties])
        limits = np.array([(*s.drone.band, s.drone.height_tolerance) for s in sorties])
        self.low, self.high, self.tolerance = limits[self.sortie].T

        self.waypoints = [point for sortie in sorties for point in sortie.waypoints]
        altitudes = {target.id: target.altitude or np.nan for target in case.mission.targets}
        self.asked = np.array([altitudes.get(p.target or "", np.nan) for p in self.waypoints])
        actions = np.array([point.action for point in self.waypoints])
        self.serves = (actions == "serve") & ~np.isnan(self.asked)

        self.legs = np.delete(np.arange(len(self.points)), self.lasts)
        self.tails, self.heads = self.points[self.legs], self.points[self.legs + 1]
        self.is_vertical = lengths(self.heads - self.tails) <= max(case.near, 0.05)
        self.scans = ((actions == "scan") & ~np.isnan(self.asked))[self.legs + 1]
        self.scans &= ~self.is_vertical
        # Waypoints that vertical legs join make one column.
        begins_column = np.ones(len(self.points), bool)
        begins_column[self.legs[self.is_vertical] + 1] = False
        self.column_firsts = np.flatnonzero(begins_column)
        self.column = np.cumsum(begins_column) - 1

    def broken(self, rule: str, row: int | np.integer, message: str) -> Violation:
        number = self.sortie[row]
        return self.case.sorties[number].broken(rule, int(row - self.firsts[number]), message)

    def is_getting_back(self, legs: Ints, upwards: bool) -> Flags:
        """Returns whether each leg is an airborne drone's first climb, or descent, on the spot."""
        rows = self.legs[legs]
        first = self.firsts[self.sortie[rows]]
        gain = np.minimum if upwards else np.maximum
        change = gain(self.heights[rows], self.heights[rows + 1]) - self.heights[first]
        return np.asarray(
            ~self.is_launched[self.sortie[rows]]
            & (self.column[rows + 1] == self.column[first])
            & ((change if upwards else -change) >= -HEIGHT_ROUNDING)
        )


class _Structures:
    """The structures under the flights, and the least altitude over each."""

    def __init__(self, case: Case) -> None:
        tall = [n for n, target in enumerate(case.mission.targets) if target.structure_height]
        self.targets = [case.mission.targets[number] for number in tall]
        self.centres = case.world.target_points[tall].reshape(-1, 2)
        heights = np.array([target.structure_height for target in self.targets])
        self.least = case.terrain.heights(self.centres) + heights + STRUCTURE_CLEARANCE
        self.radii = np.array([target.structure_radius for target in self.targets])
        self._reaches = self.radii + _CLIMBING_ROOM + case.near

    def ceilings(self, points: Floats) -> Floats:
        """Returns the altitude that structures call for at each point, or minus infinity.

        Circles that overlap may be crossed at the altitude of the highest.
        """
        if not (self.targets and len(points)):
            return np.full(len(points), -np.inf)
        tree, count = KDTree(self.centres), len(self.targets)
        pairs = tree.query_pairs(2 * self._reaches.max(), output_type="ndarray")
        apart = lengths(self.centres[pairs[:, 0]] - self.centres[pairs[:, 1]])
        pairs = pairs[apart <= self._reaches[pairs].sum(axis=1)]
        touching = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
        group = connected_components(touching, directed=False)[1]
        highest = np.full(count, -np.inf)
        np.fmax.at(highest, group, self.least)
        found = np.full(len(points), -np.inf)
        for reach in np.unique(self._reaches):
            alike = np.flatnonzero(self._reaches == reach)
            nearest = KDTree(self.centres[alike]).query(points[:, :2], distance_upper_bound=reach)[
                1
            ]
            found = np.maximum(found, np.append(highest[group[alike]], -np.inf)[nearest])
        return found


def _firsts(keys: Ints) -> Ints:
    return np.unique(keys, return_index=True)[1]


def _first_heights(case: Case) -> Violations:
    for sortie in case.sorties:
        drone, height = sortie.drone, sortie.altitudes[0] - sortie.ground[0]
        given = drone.altitude if drone.airborne_altitude is None else drone.airborne_altitude
        if not sortie.is_launched and abs(height - (given or 0.0)) > HEIGHT_ROUNDING:
            fault = f"is {height:.1f} m above the ground, but the drone is at {given:g} m"
            yield sortie.broken("airborne_altitude", 0, fault)


def _services(flown: _Flown) -> Violations:
    is_off = abs(flown.heights - flown.asked) > flown.tolerance + HEIGHT_ROUNDING
    for row in np.flatnonzero(flown.serves & is_off):
        yield flown.broken(
            "target_altitude",
            row,
            f"serves {flown.waypoints[row].target} from {flown.heights[row]:.1f} m above the "
            f"ground, not from its `altitude` of {flown.asked[row]:g} m",
        )


def _leg_limits(flown: _Flown) -> tuple[Floats, Floats]:
    """Returns the least and the greatest height above the ground on each leg, structures apart."""
    legs, scans = flown.legs, flown.legs[flown.scans]
    low, high = flown.low.copy(), flown.high.copy()
    # A column reaches as far as any of its waypoints has reason to be.
    airborne = flown.firsts[~flown.is_launched]
    for rows in (np.flatnonzero(flown.serves), scans, scans + 1, airborne):
        low[rows] = np.minimum(low[rows], flown.heights[rows])
        high[rows] = np.maximum(high[rows], flown.heights[rows])
    columns = flown.column[legs]
    low = np.minimum.reduceat(low, flown.column_firsts)[columns]
    high = np.maximum.reduceat(high, flown.column_firsts)[columns]
    may_stray = flown.is_vertical | _returns_at_full_rate(flown)
    low = np.where(may_stray, low, flown.low[legs])
    high = np.where(may_stray, high, flown.high[legs])
    low[flown.scans] = flown.asked[scans + 1] - flown.tolerance[scans]
    high[flown.scans] = flown.asked[scans + 1] + flown.tolerance[scans]
    return np.maximum(low, 0.0), high


def _returns_at_full_rate(flown: _Flown) -> Flags:
    """Marks each airborne drone's first leg, if it regains its band as fast as a vertical one would."""
    found = np.zeros(len(flown.legs), bool)
    for number in np.flatnonzero(~flown.is_launched):
        sortie, row = flown.case.sorties[number], flown.firsts[number]
        is_low = flown.heights[row] < flown.low[row]
        rate = sortie.drone.climb_rate if is_low else sortie.drone.descent_rate
        gain = (sortie.altitudes[1] - sortie.altitudes[0]) * (1 if is_low else -1)
        found[row - number] = bool(rate and gain >= rate * sortie.seconds[0] - HEIGHT_ROUNDING)
    return found


def _bands(flown: _Flown, structures: _Structures, samples: Profile) -> Violations:
    low, high = _leg_limits(flown)
    violation = np.maximum(
        low[samples.legs] - samples.heights, samples.heights - high[samples.legs]
    )
    bad = np.flatnonzero(violation > HEIGHT_ROUNDING)
    legs = samples.legs[bad]
    headroom = np.maximum(flown.tolerance[flown.legs[legs]], _HEADROOM)
    ceilings = structures.ceilings(samples.points[bad]) + headroom
    is_over_structure = (
        (samples.heights[bad] > high[legs])
        & (samples.points[bad, 2] <= ceilings + HEIGHT_ROUNDING)
        & ~flown.scans[legs]
    )
    bad = bad[~is_over_structure]
    bad = bad[np.argsort(-violation[bad], kind="stable")]
    for sample in bad[_firsts(samples.legs[bad])]:
        leg, height = samples.legs[sample], samples.heights[sample]
        row, place = flown.legs[leg] + 1, flown.case.place(samples.points[sample])
        if height < -HEIGHT_ROUNDING:
            rule, fault = "ground", f"is reached {-height:.1f} m below the ground at {place}"
        elif flown.scans[leg]:
            rule = "target_altitude"
            fault = (
                f"scans {flown.waypoints[row].target} from {height:.1f} m above the ground at "
                f"{place}, not from its `altitude` of {flown.asked[row]:g} m"
            )
        else:
            rule = "band" if height < low[leg] else "max_height"
            fault = (
                f"is reached {height:.1f} m above the ground at {place}, outside its band of "
                f"{flown.low[row]:g} to {flown.high[row]:g} m"
            )
        yield flown.broken(rule, row, fault)


def _structures(flown: _Flown, structures: _Structures) -> Violations:
    if not structures.targets:
        return
    radii = structures.radii - flown.case.near
    over = within_circles(flown.tails, flown.heads, structures.centres, radii)
    lacks = structures.least[over.things] - np.minimum(over.tails[:, 2], over.heads[:, 2])
    is_excused = flown.is_getting_back(over.legs, upwards=True)
    for index in np.flatnonzero(~(lacks <= HEIGHT_ROUNDING) & ~is_excused):
        row, name = flown.legs[over.legs[index]] + 1, structures.targets[over.things[index]].id
        if np.isnan(lacks[index]):
            yield flown.broken("terrain", row, f"passes {name}, where `terrain` has no data")
        else:
            fault = (
                f"is reached within {structures.radii[over.things[index]]:g} m of {name}, "
                f"and {lacks[index]:.1f} m too low to be {STRUCTURE_CLEARANCE:g} m above its top"
            )
            yield flown.broken("structure_height", row, fault)
    rows = np.concatenate([flown.firsts[flown.is_launched], flown.lasts])
    columns = within_circles(flown.points[rows], flown.points[rows], structures.centres, radii)
    for row, number in zip(rows[columns.legs], columns.things, strict=True):
        fault = f"goes to the ground within {structures.radii[number]:g} m of {structures.targets[number].id}"
        yield flown.broken("structure_height", row, fault)


def _floors(flown: _Flown) -> Violations:
    for zone, shape in flown.case.zones:
        if not zone.floor:
            continue
        under = within_shape(flown.tails, flown.heads, shape)
        if not len(under.legs):
            continue
        highest = profile(flown.case.terrain, under.tails, under.heads).extremes()[1]
        is_excused = flown.is_getting_back(under.legs, upwards=False)
        bad = np.flatnonzero((highest > zone.floor + HEIGHT_ROUNDING) & ~is_excused)
        for index in bad[_firsts(under.legs[bad])]:
            fault = (
                f"is reached through the no-fly zone {zone.id}, {highest[index]:.1f} m above the "
                f"ground; its `floor` is {zone.floor:g} m"
            )
            yield flown.broken("floor", flown.legs[under.legs[index]] + 1, fault)
