"""A sizing in words: its table, and the advice."""

import csv
import io
import math
from typing import NamedTuple

from drone_mothership_planner.model.wording import clock, counted
from drone_mothership_planner.sizing.kits import Item, Kit
from drone_mothership_planner.sizing.search import NOT_REACHED
from drone_mothership_planner.sizing.trials import Sizing, Trial

_HEADINGS = {"drones": "drones", "packs": "spare packs", "chargers": "chargers"}
_NOUNS = {"drones": "drone", "packs": "spare pack", "chargers": "charger"}


class Row(NamedTuple):
    """A trial's cells. `fault` is the number of the reason why it has no plan, or 0."""

    trial: Trial
    cells: list[str]
    remark: str
    fault: int


def shown_items(sizing: Sizing) -> list[Item]:
    """Returns the items of the kits, but for chargers that none of them has."""
    return [
        item
        for item in sizing.own.items
        if item.what != "chargers" or any(own.kit.chargers[item.owner] for own in sizing.trials)
    ]


def heading_of(sizing: Sizing, item: Item) -> str:
    return f"{item.owner} " * (len(sizing.own.drones) > 1) + _HEADINGS[item.what]


def headings(sizing: Sizing) -> list[str]:
    figures = dict.fromkeys([sizing.objective, "makespan", "to the best", "sorties"])
    return [*(heading_of(sizing, item) for item in shown_items(sizing)), *figures]


def reasons(sizing: Sizing) -> list[str]:
    return list(dict.fromkeys(trial.reason for trial in sizing.trials if not trial.plan))


def rows(sizing: Sizing) -> list[Row]:
    items, faults, width, found = shown_items(sizing), reasons(sizing), len(headings(sizing)), []
    for trial in sizing.trials:
        cells = [_amount(trial.kit, item) for item in items]
        if trial.plan and sizing.best:
            cells += [figure_of(sizing, trial)]
            cells += [clock(trial.plan.summary.makespan)] * (sizing.objective != "makespan")
            cells += [_gap(sizing, trial), str(len(trial.plan.sorties))]
        fault = 0 if trial.plan else faults.index(trial.reason) + 1
        found.append(Row(trial, cells + [""] * (width - len(cells)), _remark(sizing, trial), fault))
    return found


def objective_of(sizing: Sizing, trial: Trial) -> float:
    return getattr(trial.plan.summary, sizing.objective) if trial.plan else math.nan


def figure_of(sizing: Sizing, trial: Trial) -> str:
    value = objective_of(sizing, trial)
    return clock(value) if sizing.objective == "makespan" else f"{value:,.2f}".removesuffix(".00")


def advice(sizing: Sizing) -> list[str]:
    chosen, best = sizing.recommended, sizing.best
    if not (chosen and chosen.plan and best):
        return ["No kit that was tried has a plan.", *_about_the_time(sizing)]
    figure = f"{sizing.objective} {figure_of(sizing, chosen)}"
    lines = [f"Bring {kit_words(sizing, chosen.kit)}: {figure}."]
    if chosen.rank <= best.rank:
        lines.append("No kit that was tried does better.")
    else:
        lines.append(
            f"That is the smallest kit within {100 * sizing.within:g}% of the best, which is "
            f"{figure_of(sizing, best)} with {kit_words(sizing, best.kit)}."
        )
    most = max(trial.kit.bulk[0] for trial in sizing.trials if trial.mission)
    if chosen.kit.bulk[0] == most > min(trial.kit.bulk[0] for trial in sizing.trials):
        lines.append("It has the most drones that were tried, so more may do better still.")
    own = next((trial for trial in sizing.trials if trial.kit == sizing.own), None)
    if own and own is not chosen:
        failure = "was not planned" if own.reason == NOT_REACHED else "has no plan"
        result = f"gives {figure_of(sizing, own)}" if own.plan else failure
        lines.append(f"The mission's own kit, {kit_words(sizing, own.kit)}, {result}.")
    if missing := chosen.left_out[0]:
        lines.append(
            f"It leaves out {counted(missing, 'required target')}, for being out of reach."
        )
    return [*lines, *_about_the_time(sizing)]


def _about_the_time(sizing: Sizing) -> list[str]:
    if not sizing.unplanned:
        return []
    limit = f"--time-limit {sizing.time_needed:.0f}" if sizing.time_needed else "more time"
    return [
        f"The search ended with {counted(sizing.unplanned, 'kit')} not planned, so a smaller kit "
        "may do, and the figures are rough.",
        f"Run it again with {limit}, or with fewer numbers in --drones, --packs and --chargers.",
    ]


def csv_text(sizing: Sizing) -> str:
    text, items = io.StringIO(), sizing.own.items
    table = csv.writer(text, lineterminator="\n")
    is_mixed = len(sizing.own.drones) > 1
    names = [item.what + f" of {item.owner.replace(';', ',')}" * is_mixed for item in items]
    figures = ["makespan_s", "cost", "reward", "sorties", "left_out"]
    table.writerow([*names, *figures, "recommended", "reason"])
    for trial in sizing.trials:
        cells: list[object] = [""] * len(figures)
        if plan := trial.plan:
            totals = plan.summary.makespan, plan.summary.cost, plan.summary.reward
            cells = [*(f"{own:.2f}" for own in totals), len(plan.sorties), trial.left_out[0]]
        amounts = (getattr(trial.kit, item.what)[item.owner] for item in items)
        # A reason may quote an id, and after a semicolon a spreadsheet would run that as a formula.
        reason = trial.reason and f"no plan: {trial.reason.replace(';', ',')}"
        table.writerow([*amounts, *cells, "yes" * (trial is sizing.recommended), reason])
    return text.getvalue()


def _amount(kit: Kit, item: Item) -> str:
    if (amount := kit.amount(item)) < math.inf:
        return str(amount)
    return "any" if item.what == "packs" else "-"


def _gap(sizing: Sizing, trial: Trial) -> str:
    if not sizing.best or trial.does_less_than(sizing.best):
        return ""
    best = objective_of(sizing, sizing.best)
    return f"{objective_of(sizing, trial) / best - 1:+.1%}" if best else ""


def _remark(sizing: Sizing, trial: Trial) -> str:
    remarks = ["bring this"] * (trial is sizing.recommended)
    remarks += ["the mission's own"] * (trial.kit == sizing.own)
    if trial.plan and sizing.best and trial.does_less_than(sizing.best):
        more = trial.left_out[0] - sizing.best.left_out[0]
        remarks.append(f"leaves out {counted(more, 'more target')}" if more else "scans less")
    return "; ".join(remarks)


def kit_words(sizing: Sizing, kit: Kit) -> str:
    is_mixed, parts = len(kit.drones) > 1, []
    for item in shown_items(sizing):
        amount, owner = kit.amount(item), f" ({item.owner})" * is_mixed
        if amount == math.inf:
            parts += [f"a fresh pack for each sortie{owner}"] * (item.what == "packs")
        elif amount:
            parts.append(counted(int(amount), _NOUNS[item.what]) + owner)
        elif not is_mixed:
            parts.append(f"no {_NOUNS[item.what]}")
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
