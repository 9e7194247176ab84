"""`python -m benchmarks SET`: runs a set, checks every plan, and prints a table."""

import argparse
import sys
from dataclasses import replace
from functools import partial

from benchmarks.cases import Entrant
from benchmarks.running import run_set
from benchmarks.sets import SETS
from benchmarks.table import case_table, summary_table
from drone_mothership_planner import MothershipError


def _arguments() -> argparse.Namespace:
    listing = "\n".join(f"  {name:30}{group.about}" for name, group in SETS.items())
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        epilog=f"sets:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("set", choices=SETS, metavar="SET")
    parser.add_argument(
        "--planner",
        action="append",
        metavar="NAME[,KEY=VALUE...]",
        help="in place of the set's own rows; may be repeated",
    )
    parser.add_argument("--time-limit", type=float, metavar="S", help="in place of the set's own")
    parser.add_argument(
        "--sample", type=int, metavar="N", help="only N missions, evenly spread over the set"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--each", action="store_true", help="also print every mission's values")
    return parser.parse_args()


def _entrant(text: str) -> Entrant:
    name, *pairs = text.split(",")
    return Entrant(text, name, dict(pair.partition("=")[::2] for pair in pairs))


def main() -> None:
    given = _arguments()
    group = SETS[given.set]
    group = replace(group, time_limit=given.time_limit or group.time_limit)
    if given.planner:
        group = replace(group, entrants=[_entrant(text) for text in given.planner])
    tell = partial(print, file=sys.stderr)
    result = run_set(group, tell, given.sample, given.seed, given.threads)
    if given.each:
        print(case_table(result) + "\n")
    print(summary_table(result))


if __name__ == "__main__":
    try:
        main()
    except MothershipError as error:
        sys.exit(f"error: {error}")
