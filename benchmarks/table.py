"""Results as Markdown tables."""

import numpy as np

from benchmarks.cases import BenchmarkSet, Case
from benchmarks.running import Outcome


def summary_table(group: BenchmarkSet, cases: list[Case], outcomes: list[Outcome]) -> str:
    """Against each reference: the mean signed difference, and how often it is matched or beaten."""
    references = _references(cases, outcomes)
    sense = -1 if cases[0].mission.objective == "reward" else 1
    rows = [
        [
            "",
            "plans",
            f"mean {cases[0].mission.objective if group.has_one_objective else 'objective'}",
            *(f"against {name}" for name in references),
            *group.metrics,
            "s",
            "MB",
        ]
    ]
    for outcome in outcomes:
        runs = [run for run in outcome.runs if not np.isnan(run.value)]
        values = np.array([run.value for run in outcome.runs])
        proven = sum(run.status == "optimal" for run in runs)
        row = [
            outcome.entrant.label,
            f"{len(runs)}/{len(cases)}" + f", {proven} proven" * bool(proven),
        ]
        row.append(_mean([run.value for run in runs]))
        for reference in references.values():
            gaps = (values / reference - 1)[~np.isnan(values + reference)]
            matched = (sense * gaps <= group.tolerance).sum()
            row.append(
                f"{round(gaps.mean(), 4) + 0:+.2%} ({matched}/{len(gaps)})" if len(gaps) else ""
            )
        row += [_mean([run.metrics[name] for run in runs]) for name in group.metrics]
        rows.append([*row, _mean([run.seconds for run in runs]), f"{outcome.megabytes:.0f}"])
    return markdown(rows)


def case_table(cases: list[Case], outcomes: list[Outcome]) -> str:
    references = _references(cases, [])
    rows = [["", *references, *(outcome.entrant.label for outcome in outcomes)]]
    for index, case in enumerate(cases):
        values = [
            *(own[index] for own in references.values()),
            *(o.runs[index].value for o in outcomes),
        ]
        rows.append([case.name, *("" if np.isnan(value) else _mean([value]) for value in values)])
    return markdown(rows)


def _references(cases: list[Case], outcomes: list[Outcome]) -> dict[str, np.ndarray]:
    names = dict.fromkeys(name for case in cases for name in case.references)
    return {
        **{name: np.array([case.references.get(name, np.nan) for case in cases]) for name in names},
        **{
            o.entrant.label: np.array([run.value for run in o.runs])
            for o in outcomes
            if o.entrant.is_reference
        },
    }


def _mean(values: list[float]) -> str:
    if not values:
        return ""
    mean = float(np.mean(values))
    return f"{mean:,.0f}" if mean >= 10_000 else f"{mean:,.2f}"


def markdown(rows: list[list[str]]) -> str:
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rows = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "\n".join(
        "| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) + " |"
        for row in rows
    )
