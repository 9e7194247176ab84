"""Prices changes to the sorties' lengths while the mothership's steps stay as they are."""

import math

from drone_mothership_planner.numerics.arrays import Record
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.schedule.steps import SAILS, end_of
from drone_mothership_planner.search.lns.data import SOFT_RANGE, ProblemData
from drone_mothership_planner.search.lns.journal import Journal
from drone_mothership_planner.search.lns.pricing import battery_violation
from drone_mothership_planner.search.lns.slack import find_slack
from drone_mothership_planner.search.lns.state import State

_LEAST_SOFTNESS = 1e-6


@inner
def update_outlooks(data: ProblemData, s: State, journal: Journal) -> None:
    """Fills in the outlooks from an evaluated solution."""
    find_slack(data, s)
    rules, softness = data.rules, max(data.rules.softness, _LEAST_SOFTNESS)
    for number in range(s.totals.slots):
        sortie, outlook = s.sorties[number], journal.outlooks[number]
        if not sortie.is_open:
            continue
        recovery = s.steps[sortie.recovery]
        arrival = sortie.seconds + (0.0 if sortie.is_airborne else end_of(s.steps[sortie.launch]))
        outlook.seconds, outlook.span, outlook.lacks = sortie.seconds, sortie.span, sortie.lacks
        outlook.slack = max(recovery.latest_start - arrival, 0.0)
        outlook.forward_slack = recovery.begin - arrival
        if data.deck.motion != SAILS:
            outlook.forward_slack += s.steps[sortie.recovery + 1].forward_slack
        outlook.forward_slack = min(
            outlook.forward_slack, outlook.slack + rules.limit - s.totals.makespan
        )
        outlook.share = math.exp(-min(outlook.slack / softness, SOFT_RANGE)) / s.totals.crowd


@inner
def estimated_violation(drone: Record, outlook: Record, seconds: float, spare: float) -> float:
    """Estimates by how much a sortie of some length breaks the limits."""
    late = max(seconds - outlook.seconds - outlook.forward_slack, 0.0)
    return late + battery_violation(drone, seconds, spare - outlook.lacks, outlook.span)


@inner
def estimated_delay(rules: Record, outlook: Record, seconds: float) -> float:
    """Estimates how much later the soft makespan is with a sortie of some length."""
    softness, gain = max(rules.softness, _LEAST_SOFTNESS), seconds - outlook.seconds
    if abs(gain) > SOFT_RANGE * softness or outlook.slack > SOFT_RANGE * softness:
        return max(gain - outlook.slack, outlook.share * gain)
    return softness * math.log(1 + outlook.share * (math.exp(gain / softness) - 1))


@inner
def least_rise(data: ProblemData, journal: Journal, current: State, trial: State) -> float:
    """Estimates what the journal's changes add to the penalised cost, erring on the low side."""
    rules = data.rules
    rise = trial.totals.uncollected_prize - current.totals.uncollected_prize
    for index in range(journal.counts.sorties):
        number = journal.sorties[index]
        was, now, outlook = current.sorties[number], trial.sorties[number], journal.outlooks[number]
        drone = data.drones[now.drone]
        rise += (drone.per_second + rules.per_makespan * outlook.share) * (
            now.seconds - was.seconds
        )
        rise += drone.per_metre * (now.metres - was.metres)
        rise += rules.per_stretch * (now.stretches - was.stretches)
        rise += rules.per_violation * max(-now.spare, 0.0)
    return rise - rules.per_violation * current.totals.violation
