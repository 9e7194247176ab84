"""Fills the page: the table under each mark `<!-- table: NAME -->` is written again.

A name is one of `TABLES`, or else that of a set, which gets its summary.
"""

import re
from collections.abc import Callable
from functools import partial

from benchmarks.page.claims import claims
from benchmarks.page.measuring import Measurements
from benchmarks.page.overview import overview
from benchmarks.sets import SETS
from benchmarks.table import (
    against,
    case_table,
    effort,
    figure,
    markdown,
    percent,
    plan_count,
    summary_table,
)

MARKED_TABLE = re.compile(r"^(<!-- table: (\S+) -->\n)(?:\|.*\n)*", re.MULTILINE)


def filled(page: str, measured: Measurements) -> str:
    def table(name: str) -> str:
        text = TABLES[name](measured) if name in TABLES else summary_table(measured[name])
        # Without the padding, a changed figure changes only its own line.
        return re.sub(r" +\|", " |", re.sub(r"-{4,}", "---", text))

    return MARKED_TABLE.sub(lambda mark: f"{mark[1]}{table(mark[2])}\n", page)


def _sets_beginning(prefix: str) -> list[str]:
    return [name for name in SETS if name.startswith(prefix)]


def _single_missions(names: tuple[str, ...], measured: Measurements) -> str:
    metrics = SETS[names[0]].metrics
    rows = [
        [f"`{name}`", figure(own.mean), *(figure(own.metric(key)) for key in metrics), *effort(own)]
        for name in names
        for own in measured[name].outcomes.values()
    ]
    return markdown([["Set", "makespan, s", *metrics, "s", "MB"], *rows])


def _ten_runs(measured: Measurements) -> str:
    result = measured["swarm-a280"]
    rows = [
        [label, *map(figure, (values.min(), values.mean(), values.max(), outcome.seconds))]
        for label, outcome in result.outcomes.items()
        for values in [result.values(label)]
    ]
    return markdown([["", "least", "mean", "best", "s"], *rows])


def _crews(measured: Measurements) -> str:
    outcomes = measured["crews-towers"].outcomes
    alone = outcomes["1 crew"].mean
    rows = [[label, figure(own.mean), f"{alone / own.mean:.2f}"] for label, own in outcomes.items()]
    return markdown([["", "makespan, s", "times as fast as one crew"], *rows])


def _truck_and_drone(measured: Measurements) -> str:
    rows = [["Set", "limit, s", "plans", "mean", "reference", "against it", "under `single_visit`"]]
    for name in _sets_beginning("tspd"):
        result = measured[name]
        (reference,), fleet = result.references, result.outcomes["fleet"]
        rows.append(
            [
                f"`{name}`",
                f"{fleet.time_limit:g}",
                plan_count(fleet),
                figure(fleet.mean),
                reference,
                *(
                    against(result, label, reference) if label in result.outcomes else ""
                    for label in ("fleet", "fleet, single_visit")
                ),
            ]
        )
    return markdown(rows)


def _general(measured: Measurements) -> str:
    rows = [["Set", "Objective", "Its planner", "`fleet`", "`auto`"]]
    for name in _sets_beginning("general-"):
        result = measured[name]
        (own,) = result.reference_rows
        gaps = (percent(result.compare(other, own).gaps.mean()) for other in ("fleet", "auto"))
        rows.append([f"`{name.removeprefix('general-')}`", result.objective, f"`{own}`", *gaps])
    return markdown(rows)


def _scale(measured: Measurements) -> str:
    sizes = {
        int(name.removeprefix("scale-")): measured[name].outcomes
        for name in _sets_beginning("scale-")
        if name[-1].isdigit()
    }
    rows = [["", *(cell for size in sizes for cell in (f"{size:,}: objective", "s", "MB"))]]
    for label in sizes[min(sizes)]:
        rows.append([label])
        for outcomes in sizes.values():
            own = outcomes.get(label)
            rows[-1] += [figure(own.mean) or "no plan", *effort(own)] if own else ["", "", ""]
    return markdown(rows)


TABLES: dict[str, Callable[[Measurements], str]] = {
    "overview": overview,
    "claims": claims,
    "machine": lambda measured: measured.printed("machine")[0],
    "swarm-a280": _ten_runs,
    "field": partial(_single_missions, ("towers-fleet", "power-lines", "wind-farm")),
    "terrain": partial(_single_missions, ("towers-terrain", "scale-terrain")),
    "crews-towers": _crews,
    "slack-limits": lambda measured: case_table(measured["slack-limits"]),
    "truck-and-drone": _truck_and_drone,
    "general": _general,
    "flights": lambda measured: measured.printed("flights")[0],
    "fitted-drones": lambda measured: measured.printed("flights")[1],
    "disturbed": lambda measured: measured.printed("disturbed")[0],
    "scale": _scale,
    "responses": lambda measured: measured.printed("responses")[0],
}
