"""Random numbers for kernels. Each search owns its generator, so threads repeat exactly."""

import numpy as np
from numpy.typing import NDArray

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner

Rng = NDArray[np.uint64]


def new_rng(seed: int, stream: int = 0) -> Rng:
    # Only the first word is used; the rest keeps two threads' generators off one cache line.
    return np.random.SeedSequence([seed, stream]).generate_state(16, np.uint64) | np.uint64(1)


@inner
def uniform(rng: Rng) -> float:
    """Draws a number in [0, 1), by xorshift64*."""
    state = rng[0]
    state ^= state >> np.uint64(12)
    state ^= state << np.uint64(25)
    state ^= state >> np.uint64(27)
    rng[0] = state
    return float(np.int64((state * np.uint64(2685821657736338717)) >> np.uint64(11))) * 2.0**-53


@inner
def randint(rng: Rng, count: int) -> int:
    return int(uniform(rng) * count)


@inner
def skewed_randint(rng: Rng, count: int) -> int:
    """Favours the front of a list that is sorted best first."""
    share = uniform(rng)
    return int(share * share * count)


@inner
def shuffle(rng: Rng, items: Ints, count: int) -> None:
    for index in range(count - 1, 0, -1):
        other = randint(rng, index + 1)
        items[index], items[other] = items[other], items[index]


@inner
def choose(rng: Rng, weights: tuple[float, ...]) -> int:
    """Draws an index, each with the chance that is its weight. The weights add up to 1."""
    ball = uniform(rng)
    for index in range(len(weights) - 1):
        ball -= weights[index]
        if ball < 0:
            return index
    return len(weights) - 1
