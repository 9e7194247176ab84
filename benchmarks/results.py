"""What a set's run measured, in a form that can be stored and compared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel, ConfigDict

from drone_mothership_planner.numerics.arrays import Floats


@dataclass(frozen=True)
class Run:
    """One mission planned once. `value` is NaN where there was no plan, and `status` says why."""

    value: float
    seconds: float
    status: str
    metrics: dict[str, float]


@dataclass(frozen=True)
class Outcome:
    """One entrant's runs, in the order of the cases."""

    runs: list[Run]
    megabytes: float
    time_limit: float

    @property
    def planned(self) -> list[Run]:
        return [run for run in self.runs if not np.isnan(run.value)]

    @property
    def mean(self) -> float:
        return _mean([run.value for run in self.planned])

    @property
    def seconds(self) -> float:
        return _mean([run.seconds for run in self.planned])

    def metric(self, name: str) -> float:
        return _mean([run.metrics[name] for run in self.planned])


@dataclass(frozen=True)
class Comparison:
    """An entrant against a reference, on the missions for which both have a value.

    `gaps` are the relative differences. `gains` are the same with a plus for better.
    """

    gaps: Floats
    gains: Floats
    tolerance: float

    @property
    def wins(self) -> int:
        return int((self.gains > self.tolerance).sum())

    @property
    def losses(self) -> int:
        return int((self.gains < -self.tolerance).sum())

    @property
    def ties(self) -> int:
        return len(self.gains) - self.wins - self.losses


class SetResult(BaseModel):
    """`references` come from elsewhere, and `reference_rows` name entrants that serve as one."""

    model_config = ConfigDict(ser_json_inf_nan="constants")

    objective: str
    tolerance: float
    cases: list[str]
    outcomes: dict[str, Outcome]
    references: dict[str, list[float]] = {}
    reference_rows: list[str] = []
    mean_references: list[str] = []

    def values(self, name: str) -> Floats:
        """Returns a reference's or an entrant's value for each case."""
        if name in self.references:
            return np.array(self.references[name])
        return np.array([run.value for run in self.outcomes[name].runs])

    def compare(self, entrant: str, reference: str) -> Comparison:
        gaps = self.values(entrant) / self.values(reference) - 1
        gaps = gaps[~np.isnan(gaps)]
        return Comparison(gaps, gaps if self.objective == "reward" else -gaps, self.tolerance)


def _mean(values: Sequence[float]) -> float:
    return float(np.mean(values)) if values else np.nan
