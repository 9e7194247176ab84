"""Checks a request's limits and options."""

import math
import os
from collections.abc import Mapping
from numbers import Real
from typing import Any

from drone_mothership_planner.model.errors import (
    InvalidInputError,
    InvalidOptionError,
)
from drone_mothership_planner.model.validation import validated
from drone_mothership_planner.model.wording import unknown_name
from drone_mothership_planner.planners.contract import Options, Planner

_DEFAULT_THREADS, _MOST_THREADS = 4, 64


def check_limits(
    time_limit: float | None, iterations: int | None, seed: int, threads: int | None
) -> None:
    if time_limit is not None and not (isinstance(time_limit, Real) and 0 < time_limit < math.inf):
        raise InvalidOptionError(f"the time limit should be above 0 seconds, not {time_limit!r}")
    for name, value, least, most in (
        ("iterations", iterations, 1, 2**63 - 1),
        ("seed", seed, 0, 2**63 - 1),
        ("threads", threads, 1, _MOST_THREADS),
    ):
        if value is None and name != "seed":
            continue
        if value is None or not hasattr(value, "__index__"):
            raise InvalidOptionError(f"{name} should be a whole number, not {value!r}")
        if not least <= value <= most:
            bounds = f"from {least} to {most}" if value > most else f"of at least {least}"
            raise InvalidOptionError(f"{name} should be a whole number {bounds}, not {value}")


def options_for(planner: Planner[Any], given: Options | Mapping[str, Any] | None) -> Any:
    values = (
        given.model_dump(exclude_unset=True) if isinstance(given, Options) else dict(given or {})
    )
    known = planner.options.model_fields
    for name in values:
        if name not in known:
            fault = unknown_name("option", name, known)
            if not known:
                fault = f"has no options; choose a planner that has {name!r}"
            raise InvalidOptionError(f"{planner.name}: {fault}")
    try:
        return validated(planner.options, values)
    except InvalidInputError as error:
        raise InvalidOptionError(f"{planner.name}: option {error}") from None


def default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _DEFAULT_THREADS)
