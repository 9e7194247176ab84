import numba
import numpy as np
import pytest

from drone_mothership_planner.model import places
from drone_mothership_planner.numerics import jit
from drone_mothership_planner.numerics.numba_support import SUPPORT
from drone_mothership_planner.world import geometry, tracing


def test_a_kernel_is_compiled_anew_when_a_number_that_it_imports_changes(monkeypatch):
    def fingerprints():
        return [jit._fingerprint.__wrapped__(module.__file__) for module in (tracing, geometry)]

    before = fingerprints()
    monkeypatch.setattr(places, "STRUCTURE_CLEARANCE", places.STRUCTURE_CLEARANCE + 1)
    after = fingerprints()
    assert (before[0] != after[0], before[1] != after[1]) == (True, False)


@pytest.mark.skipif(not SUPPORT.has_shortcuts, reason="only the shortcuts leave copies unoptimised")
def test_a_kernel_has_no_weak_symbol_that_could_bind_to_an_unoptimised_copy():
    compiled = numba.njit(**SUPPORT.kernel_options)(lambda items: len(items))
    assert compiled(np.zeros(3)) == 3
    (code,) = compiled.inspect_llvm().values()
    assert "define internal" in code
    assert "define linkonce_odr" not in code
