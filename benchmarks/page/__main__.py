import argparse
import shutil
import sys

from benchmarks import page
from benchmarks.cases import ROOT
from benchmarks.page.measuring import Measurements, measure_all
from benchmarks.page.tables import filled
from drone_mothership_planner import MothershipError

_PAGE = ROOT / "docs" / "benchmarks.md"
_RESULTS = ROOT / "benchmarks" / "latest"


def _jobs(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.page", description=page.__doc__)
    parser.add_argument(
        "--jobs", type=_jobs, default=1, metavar="N", help="sets at a time; at most one a core"
    )
    parser.add_argument(
        "--resume",
        action="store_true",
        help=f"keep the results in {_RESULTS.relative_to(ROOT)}, and run only those that it lacks",
    )
    given = parser.parse_args()
    if not given.resume:
        shutil.rmtree(_RESULTS, ignore_errors=True)
    measurements = Measurements(_RESULTS)
    if failed := measure_all(measurements, given.jobs):
        sys.exit(f"error: {', '.join(failed)} failed, so the page is unchanged; --resume goes on")
    _PAGE.write_text(filled(_PAGE.read_text(), measurements))
    print(f"wrote {_PAGE}")


if __name__ == "__main__":
    try:
        main()
    except MothershipError as error:
        sys.exit(f"error: {error}")
