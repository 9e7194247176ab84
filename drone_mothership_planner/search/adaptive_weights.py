"""Adaptive weights for choosing among operators (Ropke and Pisinger)."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Records, record_type
from drone_mothership_planner.numerics.jit import inner

_OPERATOR = record_type(weight=float, score=float, uses=float)
# An operator whose weight fell to nothing could never earn it back.
_LEAST_WEIGHT = 1e-3


def new_operators(count: int) -> Records:
    operators = np.zeros(count, _OPERATOR)
    operators["weight"] = 1.0
    return operators


@inner
def roulette(operators: Records, draw: float) -> int:
    """Picks an operator by its weight. `draw` is uniform in [0, 1)."""
    total = 0.0
    for operator in operators:
        total += operator.weight
    ball = draw * total
    for index in range(len(operators) - 1):
        ball -= operators[index].weight
        if ball < 0:
            return index
    return len(operators) - 1


@inner
def reward_operator(operators: Records, index: int, score: float) -> None:
    operators[index].score += score
    operators[index].uses += 1


@inner
def adapt_weight(operators: Records, index: int, reaction: float) -> None:
    operator = operators[index]
    if operator.uses > 0:
        weight = operator.weight * (1 - reaction) + reaction * operator.score / operator.uses
        operator.weight = max(weight, _LEAST_WEIGHT)
