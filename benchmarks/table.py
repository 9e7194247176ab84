"""A set's results as Markdown tables."""

import math

from benchmarks.results import Outcome, SetResult


def summary_table(result: SetResult) -> str:
    """Has a row for each entrant, and a column for each reference and metric."""
    references = [*result.references, *result.reference_rows]
    runs = (run for outcome in result.outcomes.values() for run in outcome.runs)
    metrics = dict.fromkeys(name for run in runs for name in run.metrics)
    heading = ["", "plans", f"mean {result.objective}", *(f"against {own}" for own in references)]
    rows = [
        [
            label,
            plan_count(outcome),
            figure(outcome.mean),
            *(against(result, label, reference) for reference in references),
            *(figure(outcome.metric(name)) for name in metrics),
            *effort(outcome),
        ]
        for label, outcome in result.outcomes.items()
    ]
    return markdown([[*heading, *metrics, "s", "MB"], *rows])


def case_table(result: SetResult) -> str:
    """Has a row for each mission."""
    names = [*result.references, *result.outcomes]
    columns = [result.cases, *(map(figure, result.values(name)) for name in names)]
    return markdown([["", *names], *map(list, zip(*columns, strict=True))])


def plan_count(outcome: Outcome) -> str:
    proven = sum(run.status == "optimal" for run in outcome.runs)
    return f"{len(outcome.planned)}/{len(outcome.runs)}" + (f", {proven} proven" if proven else "")


def effort(outcome: Outcome) -> list[str]:
    return [figure(outcome.seconds), f"{outcome.megabytes:,.0f}"]


def against(result: SetResult, entrant: str, reference: str) -> str:
    """Gives the mean signed difference, and how often the reference is matched or beaten."""
    found = result.compare(entrant, reference)
    if entrant == reference or not len(found.gaps):
        return ""
    if reference in result.mean_references or len(found.gaps) == 1:
        return percent(found.gaps.mean())
    return f"{percent(found.gaps.mean())} ({found.wins + found.ties}/{len(found.gaps)})"


def percent(share: float) -> str:
    # Adding 0 turns a negative zero into a positive one.
    return f"{round(share, 4) + 0:+.2%}"


def figure(value: float) -> str:
    if math.isnan(value):
        return ""
    return f"{value:,.0f}" if value >= 2000 or value == round(value) else f"{value:,.2f}"


def markdown(rows: list[list[str]]) -> str:
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rows = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "\n".join(
        "| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) + " |"
        for row in rows
    )
