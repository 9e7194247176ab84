"""Numbers and angles as people type them."""

import re
import unicodedata
from collections.abc import Iterable

DECIMAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"([-+]?[0-9]{1,3}([ ',.])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]*))?")
_PART = r"([0-9]+(?:\.[0-9]+)?)"
_SEXAGESIMAL = re.compile(
    rf"([-+])? ?{_PART}(?: ?(?:°|DEG|D|:) ?| |$)"
    rf"(?:{_PART}(?: ?(?:'|:) ?| |$)(?:{_PART} ?(?:\"|'')?)?)?"
)
_LOOKALIKES = str.maketrans("\u2212\u2013º˚′’‘´″”“", "--°°''''\"\"\"")


class SheetNumber(str):
    """A spreadsheet's number as text. Its point is a decimal point, whatever other cells use."""

    # The words that the cell's format shows beside the number, such as a unit.
    label = ""


def normalise(text: str) -> str:
    """Makes spaces, signs and quotes plain, and strips the ends."""
    plain = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES))
    return " ".join(plain.replace("\u200b", "").split())


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Returns the one decimal mark that the unambiguous numbers among some cells use, if any."""
    marks = set()
    for cell in (normalise(own) for own in cells if not isinstance(own, SheetNumber)):
        found = re.fullmatch(r"[-+]?[0-9 ',.]*([.,])[0-9]+", cell)
        if found and cell.count(found[1]) == 1 and not _MAYBE_THOUSANDS.fullmatch(cell):
            marks.add(found[1])
    return marks.pop() if len(marks) == 1 else None


def parse_number(text: str, mark: str | None = ".") -> float:
    """Reads a number, or raises ValueError. `mark` is the file's decimal mark, if known."""
    if isinstance(text, SheetNumber):
        return float(text)
    cell = normalise(text)
    if doubtful := _MAYBE_THOUSANDS.fullmatch(cell):
        if doubtful[1] != (mark or "."):
            whole, decimal = cell.replace(doubtful[1], ""), cell.replace(",", ".")
            raise ValueError(
                f"{text.strip()!r} may mean {whole} or {decimal}; write it as {whole} or {decimal}0"
            )
    elif grouped := _GROUPED.fullmatch(cell):
        if grouped[1][:1] != "0" and (
            grouped[3] is not None or grouped[2] in " '" or cell.count(grouped[2]) > 1
        ):
            cell = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    if not DECIMAL.fullmatch(cell := cell.replace(",", ".")):
        raise ValueError(f"{text.strip()!r} is not a number" if cell else "is empty")
    return float(cell)


def parse_degrees(text: str, hemispheres: str) -> float:
    """Reads decimal degrees, or degrees, minutes and seconds. `hemispheres` is "NS" or "EW"."""
    cell = normalise(text).upper().replace(",", ".")
    if DECIMAL.fullmatch(cell):
        return float(cell)
    if re.search(r"['m] ?[0-9.,]+ ?s$", normalise(text)):
        raise ValueError(f'{text.strip()!r} may end in seconds or in south; mark seconds with "')
    letter = ""
    if cell[:1].isalpha():
        letter, cell = cell[0], cell[1:].strip()
    elif cell[-1:] in tuple("NSEW"):
        letter, cell = cell[-1], cell[:-1].strip()
    found = _SEXAGESIMAL.fullmatch(cell)
    if not found or letter not in "NSEW":
        raise ValueError(
            f"{text.strip()!r} is not an angle in degrees" if text.strip() else "is empty"
        )
    if letter not in hemispheres:
        raise ValueError(
            f"{text.strip()!r} is marked {letter}; latitude and longitude look swapped"
        )
    sign, *parts = found.groups()
    given = [part for part in parts if part]
    if sign == "-" and letter == hemispheres[0]:
        raise ValueError(f"{text.strip()!r} is both negative and {letter}")
    if any(float(part) >= 60 for part in given[1:]) or any("." in part for part in given[:-1]):
        raise ValueError(f"{text.strip()!r} is not degrees, then minutes and seconds below 60")
    size = sum(float(part) / 60**place for place, part in enumerate(given))
    return -size if sign == "-" or letter == hemispheres[1] else size
