"""The arguments and flags that several commands take, and the syntax of their values."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from drone_mothership_planner.model.errors import InvalidOptionError

MissionFile = Annotated[Path, typer.Argument(metavar="MISSION", help="A mission in YAML or JSON.")]
JobFile = Annotated[Path, typer.Argument(metavar="JOB", help="A mission file with `crews`.")]
PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan in JSON.")]


Tiles = Annotated[
    str | None,
    typer.Option(
        metavar="URL|none",
        help="The report's map tiles, with {z}, {x} and {y}; OpenStreetMap's by default.",
    ),
]
Report = Annotated[Path | None, typer.Option(metavar="PAGE.html", help="Also write the report.")]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="S", help="Seconds to plan for; 5 by default.")
]
Iterations = Annotated[
    int | None, typer.Option(metavar="N", help="In place of a time limit, for a repeatable plan.")
]
Seed = Annotated[int, typer.Option(metavar="N")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="One a core by default, up to 4.")]


def repeated(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{text}; may be repeated.")


def check_report_flags(report: Path | None, tiles: str | None) -> None:
    from drone_mothership_planner.report.tiles import tile_url

    if tiles and not report:
        raise InvalidOptionError("--tiles applies only with --report")
    tile_url(tiles)


def pairs(
    flag: str,
    given: Iterable[str] | None,
    form: str = "NAME=VALUE",
    split: Callable[[str, str], tuple[str, str, str]] = str.rpartition,
) -> dict[str, str]:
    """Reads the values of a repeated flag, by name. By default a name may itself hold `=`."""
    found: dict[str, str] = {}
    for pair in given or ():
        name, equals, value = map(str.strip, split(pair, "="))
        if not (name and equals) or name in found:
            fault = "is given twice" if name in found else f"should be {form}"
            raise InvalidOptionError(f"{flag} {pair!r} {fault}")
        found[name] = value
    return found


def for_each(flag: str, given: Iterable[str] | None, names: Iterable[str]) -> dict[str, str]:
    """Reads `[NAME=]VALUE`, by name. A value given alone is for all of `names` that have none."""
    alone = [value for value in given or () if "=" not in value]
    if len(alone) > 1:
        raise InvalidOptionError(f"{flag} is given twice with no name")
    named = pairs(flag, (value for value in given or () if "=" in value))
    return {name: value for value in alone for name in names} | named


def numbers(flag: str, text: str, form: str, counts: tuple[int, ...] = (1,)) -> list[float]:
    """Reads numbers with commas between them. `form` describes them for an error."""
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = []
    if len(values) not in counts:
        raise InvalidOptionError(f"{flag}: {text!r} should be {form}")
    return values


def share_in(flag: str, text: str) -> float:
    """Reads a share, written as 0.4 or as 40%."""
    (value,) = numbers(flag, text.removesuffix("%"), "a share such as 0.4 or 40%")
    return value / 100 if text.endswith("%") else value
