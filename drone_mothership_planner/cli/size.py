"""`mothership size`."""

import re
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from drone_mothership_planner.cli.flags import (
    MissionFile,
    Seed,
    for_each,
    share_in,
)
from drone_mothership_planner.cli.progress import cancel_on_signal
from drone_mothership_planner.cli.report import title_of
from drone_mothership_planner.cli.terminal import (
    naming,
    refuse_overwriting,
    say,
)
from drone_mothership_planner.model.errors import InvalidOptionError, PlanNotFoundError

if TYPE_CHECKING:
    from drone_mothership_planner import Sizing

_BAR_WIDTH = 20
_RANGE = re.compile(r"([0-9]{1,4})(?:-([0-9]{1,4}))?")


def _numbers_option(help: str) -> Any:
    return typer.Option(metavar="[DRONE=]NUMBERS", help=help)


def size(
    mission_file: MissionFile,
    drones: Annotated[
        list[str] | None,
        _numbers_option("The numbers to try, such as 1-4 or 2,4,8. Repeat it for a mixed fleet."),
    ] = None,
    packs: Annotated[
        list[str] | None,
        _numbers_option("Spare packs, besides the one in each drone; `any` is no limit."),
    ] = None,
    chargers: Annotated[list[str] | None, _numbers_option("Packs that charge at once.")] = None,
    charge_time: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds from empty to full, in place of the mission's."),
    ] = None,
    within: Annotated[
        str,
        typer.Option(metavar="SHARE", help="How far from the best a kit may be, as 0.03 or 3%."),
    ] = "0.03",
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for all the kits; 60 by default.")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="For each plan, to get a repeatable table.")
    ] = None,
    seed: Seed = 0,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="Kits planned at once; one a core, up to 4.")
    ] = None,
    skip_unreachable: Annotated[
        bool, typer.Option("--skip-unreachable", help="Leave out targets that are out of reach.")
    ] = False,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .html page with plots, or a .csv table; may be repeated.",
        ),
    ] = None,
) -> None:
    """Compare numbers of drones, packs and chargers, and say what to bring. Ctrl-C ends it early."""
    from drone_mothership_planner import size as size_kits
    from drone_mothership_planner.formats.files import check_writable
    from drone_mothership_planner.formats.mission_file import load_mission_and_files
    from drone_mothership_planner.report.sizing_page import check_ending, write_sizing
    from drone_mothership_planner.sizing.kits import Kit

    if (margin := share_in("--within", within)) >= 1 and not within.endswith("%"):
        raise InvalidOptionError(f"--within is a share; for per cent, write {within}%")
    mission, inputs = load_mission_and_files(mission_file)
    for path in output or ():
        check_ending(path)
        check_writable(path)
        refuse_overwriting(path, *inputs)
    own, done = Kit.of(mission), count(1)

    def show(_: object) -> None:
        if not (number := next(done)) % 10:
            say(f"{number} searches done")

    with cancel_on_signal() as cancel, naming(mission_file):
        found = size_kits(
            mission,
            drones=_parsed("--drones", drones, list(own.drones)),
            packs=_parsed("--packs", packs, list(own.packs)),
            chargers=_parsed("--chargers", chargers, list(own.chargers)),
            charge_time=charge_time,
            within=margin,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            skip_unreachable=skip_unreachable,
            on_trial=show,
            cancel=cancel,
        )
    print(table_text(found), flush=True)
    for path in output or ():
        write_sizing(found, path, title=title_of(mission_file))
        say(f"Wrote {path}")
    if not found.recommended:
        raise PlanNotFoundError("no kit that was tried has a plan")


def table_text(sizing: "Sizing") -> str:
    """Returns the table, with a bar for each kit's figure, and the advice."""
    from drone_mothership_planner.sizing import table

    headings, rows = table.headings(sizing), table.rows(sizing)
    columns = zip(headings, *(row.cells for row in rows), strict=True)
    widths = [max(map(len, column)) for column in columns]
    most = max((table.objective_of(sizing, row.trial) for row in rows if not row.fault), default=0)

    def line(cells: list[str], *rest: str) -> str:
        return "  ".join([*map(str.rjust, cells, widths), *rest]).rstrip()

    lines = [line(headings)]
    for row in rows:
        bar = f"no plan ({row.fault})"
        if not row.fault:
            bar = "#" * round(_BAR_WIDTH * table.objective_of(sizing, row.trial) / (most or 1))
        lines.append(line(row.cells, bar.ljust(_BAR_WIDTH), row.remark))
    notes = [f"({number}) {reason}" for number, reason in enumerate(table.reasons(sizing), 1)]
    notes += [f"note: {notice}" for notice in sizing.notices]
    return "\n\n".join("\n".join(part) for part in (lines, notes, table.advice(sizing)) if part)


def _parsed(
    flag: str, given: list[str] | None, owners: list[str]
) -> dict[str, list[int | None]] | None:
    """Returns the numbers by drone. Those that are given alone are for all that are not named."""
    return {
        owner: [number for part in text.split(",") for number in _range(flag, part.strip())]
        for owner, text in for_each(flag, given, owners).items()
    } or None


def _range(flag: str, text: str) -> list[int | None]:
    if (flag, text) == ("--packs", "any"):
        return [None]
    ends = _RANGE.fullmatch(text)
    if not ends or int(ends[1]) > int(ends[2] or ends[1]):
        raise InvalidOptionError(f"{flag} takes numbers such as 1-4 or 2,4,8, not {text!r}")
    return list(range(int(ends[1]), int(ends[2] or ends[1]) + 1))
