"""Rules for the plan's totals."""

from drone_mothership_planner.check.case import Case, Violation, Violations


def violations(case: Case) -> Violations:
    summary, limit = case.plan.summary, case.mission.max_duration
    makespan = max(track.depart.max(initial=0.0) for track in (case.track, *case.sorties))
    if abs(summary.makespan - makespan) > case.leeway(makespan):
        fault = f"gives a makespan of {summary.makespan:g} s, not {makespan:g} s"
        yield Violation("summary", "the summary", fault)
    if limit and makespan > limit + case.leeway(limit):
        fault = f"takes {makespan:g} s, but `max_duration` is {limit:g} s"
        yield Violation("max_duration", "the plan", fault)

    rates = [
        (case.ship.cost_per_metre, case.track),
        *((s.drone.cost_per_metre, s) for s in case.sorties),
    ]
    cost = case.ship.cost_per_second * makespan + sum(rate * t.metres.sum() for rate, t in rates)
    rounding = case.ship.cost_per_second * 0.01 + sum(rate * case.near for rate, _ in rates)
    if abs(summary.cost - cost) > rounding + case.relative * cost + 1e-9:
        yield Violation("summary", "the summary", f"gives a cost of {summary.cost:g}, not {cost:g}")
