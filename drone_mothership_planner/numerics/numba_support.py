"""Decides whether kernels use Numba's private parts, which make them quicker to compile and to run.

There are three: `numba_shortcuts`, `references`, and the option `_nrt`. They go together, and are
left out if the switch is off or this Numba lacks what they import.
"""

import os
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from numba.extending import register_jitable

from drone_mothership_planner import log

SWITCH = "MOTHERSHIP_NUMBA_SHORTCUTS"
TupleT = TypeVar("TupleT")


class Support(NamedTuple):
    has_shortcuts: bool
    kernel_options: dict[str, Any]
    inner_options: dict[str, Any]
    prepare_cache: Callable[[Any], None]
    by_reference: Any


def _support() -> Support:
    switch = os.environ.get(SWITCH) or "on"
    if switch not in ("on", "off"):
        log.warning("%s should be on or off, not %r; it is taken to be off", SWITCH, switch)
    if switch == "on":
        try:
            from drone_mothership_planner.numerics import numba_shortcuts, references
        except (ImportError, AttributeError) as error:
            log.warning(
                "this version of Numba compiles and runs our kernels more slowly: %s", error
            )
        else:
            return Support(
                True,
                {"pipeline_class": numba_shortcuts.KERNEL_COMPILER},
                {"pipeline_class": numba_shortcuts.INNER_COMPILER, "_nrt": False},
                numba_shortcuts.cache_quickly,
                references.reference_to,
            )
    return Support(False, {}, {}, lambda _: None, register_jitable(_by_value))


def _by_value(value: TupleT) -> TupleT:
    return value


SUPPORT = _support()
# Only for a kernel's own arguments, which outlive the call. Members are read by name as before.
by_reference: Callable[[TupleT], TupleT] = SUPPORT.by_reference
