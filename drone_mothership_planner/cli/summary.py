"""A plan in a few lines of text."""

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import clock, counted

_ROWS = 24


def summary_of(mission: Mission, plan: Plan) -> str:
    totals, served = plan.summary, len(mission.targets) - len(plan.unserved)
    facts = [f"makespan {clock(totals.makespan)} ({totals.makespan:,.1f} s)"]
    facts += [f"cost {totals.cost:,.2f}"] * bool(totals.cost or mission.objective == "cost")
    facts += [f"reward {totals.reward:,.10g}"] * (mission.objective == "reward")
    if totals.bound is not None and plan.status != "optimal":
        facts.append(f"bound {totals.bound:,.2f}")
    lines = [
        f"{plan.status.capitalize()} plan by {plan.planner} in {totals.planning_time:.1f} s: "
        + ", ".join(facts),
        f"{served:,} of {counted(len(mission.targets), 'target')} served, "
        f"in {counted(len(plan.sorties), 'sortie')}",
    ]
    if plan.sorties:
        width = max(5, *(len(sortie.drone) for sortie in plan.sorties))
        rows = [
            f"  {s.drone:{width}} {clock(s.start):>9} {clock(s.end):>9} {len(s.targets):8} "
            f"{s.waypoints[-1].battery or 0:13.0%}{'  on reserve' * s.on_reserve}"
            for s in plan.sorties
        ]
        lines += [
            "",
            f"  {'drone':{width}}    launch    landed  targets  battery left",
            *_cut(rows),
        ]
    if plan.unserved:
        lines += ["", "Not served:", *_cut([f"  {u.target}: {u.reason}" for u in plan.unserved])]
    if plan.stranded:
        lines += ["", f"Stranded: {', '.join(plan.stranded)}"]
    # The mission's own notices were shown as it was read.
    notices = (own for own in plan.notices if own not in mission.notices)
    return "\n".join([*lines, *(f"note: {notice}" for notice in notices)])


def _cut(rows: list[str]) -> list[str]:
    return (
        rows if len(rows) <= _ROWS else [*rows[: _ROWS - 1], f"  and {len(rows) - _ROWS + 1} more"]
    )
