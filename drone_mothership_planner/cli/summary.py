"""A plan in a few lines of text."""

from collections.abc import Iterator, Sequence
from functools import partial

from drone_mothership_planner.formats.plan_facts.link_words import (
    HIDDEN_MEANS,
    antenna_of,
    hidden_seconds,
)
from drone_mothership_planner.formats.plan_facts.tally import kilometres_scanned, tally_of
from drone_mothership_planner.model.clock import clock_text
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import clock, counted
from drone_mothership_planner.world.link_figures import LinkFigures, link_figures

_ROWS, _WIDTH = 24, 100


def summary_of(mission: Mission, plan: Plan) -> str:
    totals, (served, targets, unserved) = plan.summary, tally_of(mission, plan)
    facts = [f"makespan {clock(totals.makespan)} ({totals.makespan:,.1f} s)"]
    facts += [f"cost {totals.cost:,.2f}"] * bool(totals.cost or mission.objective == "cost")
    facts += [f"reward {totals.reward:,.10g}"] * (mission.objective == "reward")
    if totals.bound is not None and plan.status != "optimal":
        facts.append(f"bound {totals.bound:,.2f}")
    links, scanned = link_figures(mission, plan), kilometres_scanned(mission, plan)
    lines = [
        f"{plan.status.capitalize()} plan by {plan.planner} in {totals.planning_time:.1f} s: "
        + ", ".join(facts),
        f"{served:,} of {counted(targets, 'target')} served, "
        + f"and {scanned} of line flown, " * bool(scanned)
        + f"in {counted(len(plan.sorties), 'sortie')}",
        *_the_day(mission, plan),
    ]
    if plan.sorties:
        is_long = len(plan.sorties) > _ROWS
        lines += ["", *_table(mission, plan, links, is_long)]
        lines += ["", *_link_grid(mission, plan, links)] if is_long else []
        lines += ["", *_the_link(mission, plan, links)]
    if unserved:
        lines += ["", "Not served:", *_cut([f"  {u.target}: {u.reason}" for u in unserved])]
    if plan.stranded:
        lines += ["", f"Stranded: {', '.join(plan.stranded)}"]
    # The mission's own notices were shown as it was read.
    notices = (own for own in plan.notices if own not in mission.notices)
    return "\n".join([*lines, *(f"note: {notice}" for notice in notices)])


def _the_day(mission: Mission, plan: Plan) -> Iterator[str]:
    at = partial(clock_text, mission.start_time)
    if mission.start_time:
        yield f"From {at(0)} to {at(plan.summary.makespan)}"
    for point in plan.mothership:
        if point.action == "break":
            yield f"Break from {at(point.arrive)} to {at(point.depart)}"
    if packs := sum(len(pool.packs) for pool in mission.pools):
        used = len({sortie.pack for sortie in plan.sorties} - {None})
        yield f"{used} of {counted(packs, 'pack')} flown, with {counted(len(plan.charging or ()), 'charge')}"


def _table(
    mission: Mission, plan: Plan, links: Sequence[LinkFigures], is_by_drone: bool
) -> list[str]:
    """Returns a row for each sortie, or one that sums up each drone's."""
    at, numbers = partial(clock_text, mission.start_time), plan.sortie_numbers
    groups: dict[object, list[int]] = {}
    for place, sortie in enumerate(plan.sorties):
        groups.setdefault(sortie.drone if is_by_drone else place, []).append(place)
    rows = []
    for places in groups.values():
        sorties = [plan.sorties[place] for place in places]
        is_launched = all(own.waypoints[0].action == "launch" for own in sorties)
        row = {"drone": sorties[0].drone}
        row |= {"sorties": str(len(places))} if is_by_drone else {"sortie": str(numbers[places[0]])}
        row |= {
            "launch": at(min(own.start for own in sorties)) if is_launched else "in the air",
            "landed": at(max(own.end for own in sorties)),
            "targets": str(len({name for own in sorties for name in own.targets})),
            "battery left": f"{min(own.waypoints[-1].battery or 0 for own in sorties):.0%}",
            "farthest": f"{max(links[place].farthest for place in places):,.0f} m",
        }
        if mission.terrain:
            row["hidden"] = f"{sum(hidden_seconds(links[place]) for place in places):,} s"
        if mission.pools and not is_by_drone:
            row["pack"] = sorties[0].pack or ""
        alarms = ["on reserve"] * any(own.on_reserve for own in sorties)
        alarms += ["out of link"] * any(own.loses_link for own in sorties)
        rows.append(row | {"": ", ".join(alarms)})
    rows.sort(key=lambda row: (len(row["drone"]), row["drone"]) if is_by_drone else ())
    widths = {key: max(len(key), *(len(row[key]) for row in rows)) for key in rows[0]}
    return [
        "".join(
            "  " + (cell.ljust if key in ("drone", "pack") else cell.rjust)(widths[key])
            for key, cell in row.items()
        ).rstrip()
        for row in ({key: key for key in widths}, *rows)
    ]


def _link_grid(mission: Mission, plan: Plan, links: Sequence[LinkFigures]) -> list[str]:
    numbers = [str(number) for number in plan.sortie_numbers]
    metres = [f"{link.farthest:,.0f} m" for link in links]
    columns = [[f"{number}:" for number in numbers], metres]
    if mission.terrain:
        columns.append([f"{hidden_seconds(link):,} s" for link in links])
    widths = [max(map(len, column)) for column in columns]
    cells = [" ".join(map(str.rjust, cell, widths)) for cell in zip(*columns, strict=True)]
    across = (_WIDTH + 1) // (len(cells[0]) + 3)
    shown = cells[: across * _ROWS * 2]
    rows = ["  " + " | ".join(shown[at : at + across]) for at in range(0, len(shown), across)]
    if rest := len(cells) - len(shown):
        rows.append(f"  and {rest:,} more, which the report and `export --format csv` list")
    return ["Each sortie's farthest" + ", and its time hidden" * bool(mission.terrain) + ":", *rows]


def _the_link(mission: Mission, plan: Plan, links: Sequence[LinkFigures]) -> Iterator[str]:
    place = max(range(len(links)), key=lambda own: links[own].farthest)
    reach = {drone.id: drone.link_range for drone in mission.aircraft}[plan.sorties[place].drone]
    yield (
        f"Farthest from {antenna_of(mission)}: {links[place].farthest:,.0f} m, in sortie "
        f"{plan.sortie_numbers[place]} at {clock_text(mission.start_time, links[place].farthest_at)}"
        + (f"; its link range is {reach:,.10g} m" if reach else "")
    )
    if mission.terrain:
        hidden = [seconds for seconds in map(hidden_seconds, links) if seconds]
        total = f", for {clock(sum(hidden))} in all" * bool(hidden)
        yield f"Hidden by hills: {len(hidden):,} of {counted(len(links), 'sortie')}{total}"
        yield f"  ({HIDDEN_MEANS})"


def _cut(rows: list[str]) -> list[str]:
    return (
        rows if len(rows) <= _ROWS else [*rows[: _ROWS - 1], f"  and {len(rows) - _ROWS + 1} more"]
    )
