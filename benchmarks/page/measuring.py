"""Runs every benchmark, and stores each result as it comes, so that a broken run can go on."""

import os
import platform
import re
import subprocess
import sys
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks.cases import ROOT, data_path
from benchmarks.results import SetResult
from benchmarks.running import run_set
from benchmarks.sets import SETS
from benchmarks.table import markdown
from drone_mothership_planner import __version__

# Modules of this package that print their own tables.
PROGRAMS = ("flights", "disturbed", "responses")
# These use every core, so they run last and alone.
_ALONE = ("threads", "responses")
# `surveillance` holds all of their missions.
_PARTS = ("surveillance-small", "surveillance-medium", "surveillance-large")
SAMPLES = {
    "table3-small": 9,
    "table3-large": 9,
    "helicopter-small": 12,
    "swarm-complete": 14,
    "tspd-50": 10,
    "tspd-100": 10,
}
BENCHMARKS = (*(name for name in SETS if name not in _PARTS), *PROGRAMS)


@dataclass(frozen=True)
class Measurements:
    """A folder with a file for each benchmark that has run."""

    folder: Path

    def __getitem__(self, name: str) -> SetResult:
        return SetResult.model_validate_json(self.path(name).read_text())

    def printed(self, name: str) -> list[str]:
        """Returns the tables that a program printed."""
        return self.path(name).read_text().strip().split("\n\n")

    def path(self, name: str) -> Path:
        return self.folder / f"{name}.{'json' if name in SETS else 'md'}"


def measure_all(measurements: Measurements, jobs: int) -> list[str]:
    """Runs the benchmarks that have no result yet, and returns the names of those that failed."""
    data_path("real")
    measurements.folder.mkdir(parents=True, exist_ok=True)
    missing = [name for name in BENCHMARKS if not measurements.path(name).exists()]
    if missing:
        measurements.path("machine").write_text(_machine(jobs))
        _warm_up()
    measure = partial(_measure, measurements)
    for workers, alone in ((jobs, False), (1, True)):
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(measure, (name for name in missing if (name in _ALONE) == alone)))
    return [name for name in missing if not measurements.path(name).exists()]


def _warm_up() -> None:
    """Compiles the kernels, so that no set is timed while another compiles."""
    subprocess.run([sys.executable, ROOT / "scripts" / "mothership", "warm-up"], check=True)


def _measure(measurements: Measurements, name: str) -> None:
    def tell(news: str) -> None:
        print(f"{name}: {news}", file=sys.stderr, flush=True)

    began = time.monotonic()
    try:
        if name in PROGRAMS:
            command = [sys.executable, "-m", f"benchmarks.{name}"]
            text = subprocess.check_output(command, cwd=ROOT, text=True)
        else:
            text = run_set(SETS[name], tell, SAMPLES.get(name)).model_dump_json()
    except Exception:
        # One failure must not cost the hours that the others take.
        tell(traceback.format_exc())
        return
    measurements.path(name).write_text(text)
    tell(f"done in {time.monotonic() - began:.0f} s")


def _machine(jobs: int) -> str:
    about = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", about.read_text()) if about.exists() else None
    facts = {
        "Version": __version__,
        "Processor": model[1] if model else platform.machine(),
        "Cores": os.cpu_count(),
        "Sets at a time": jobs,
        "Python": platform.python_version(),
    }
    return markdown([list(facts), [str(fact) for fact in facts.values()]])
