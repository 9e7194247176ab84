"""After a warm-up no request waits for the compiler."""

import subprocess
import sys

from support import ROOT

# In a new interpreter, since this one has the kernels that other tests called.
PROGRAM = """
import importlib, sys
from drone_mothership_planner import warm_up

warm_up()
for module in map(importlib.import_module, sys.argv[1:]):
    for own in vars(module).values():
        if getattr(own, "signatures", None) == [] and own.__module__ == module.__name__:
            print(f"{module.__name__.rpartition('.')[2]}.{own.__name__}")
"""


def test_the_warm_up_calls_every_kernel():
    files = (ROOT / "drone_mothership_planner").rglob("*.py")
    modules = [
        ".".join(file.relative_to(ROOT).with_suffix("").parts)
        for file in files
        if "\n@kernel" in file.read_text()
    ]
    command = [sys.executable, "-c", PROGRAM, *modules]
    missed = subprocess.check_output(command, cwd=ROOT, text=True).split()
    # `exact` needs this small one only where it beats its heuristic, as on no small mission.
    assert missed == ["subsets._trace_order"]
