"""Tells a table's totals and remarks from its places."""

import math
import re
from collections.abc import Iterable, Iterator

from drone_mothership_planner.formats.features import Source
from drone_mothership_planner.formats.numbers import parse_number
from drone_mothership_planner.formats.readers.table_places import Places, Record

NAME_KEYS = ("id", "osm_id", "name", "ref", "label")
_TOTAL = re.compile(
    r"(?:grand |sub-? ?)?(?:totals?|totale|totaal|totaux|sum|summe|suma|somme|razem|итого|count"
    r"|gesamt(?:summe|ergebnis)?|ergebnis|insgesamt|zwischensumme|anzahl)\b(.{0,30})",
    re.IGNORECASE,
)
# Excel's subtotals follow the name of their group.
_SUBTOTAL = re.compile(r".+ (total|ergebnis|summe|totaal|totale)", re.IGNORECASE)
_AVERAGES = ("average", "avg", "mean", "median", "mittelwert", "durchschnitt", "moyenne")
_EXTREMES = {"min": min, "minimum": min, "max": max, "maximum": max}
_REMARK = re.compile(
    r"(export(ed|iert)?|generated|created|erstellt|printed|updated|source|quelle|notes?|page|end of)\b"
    r".+|[©*].+|.+: .+|(\S+ ){3,}\S+\.|[0-9]+ (rows|records).*",
    re.IGNORECASE | re.DOTALL,
)
_UNIT = re.compile(r"[(\[]?(-|°|m|ft|deg|degrees|dd|metres|meters)[)\]]?", re.IGNORECASE)


def without_summaries(
    records: Iterable[tuple[str, Record]], places: Places, source: Source
) -> Iterator[tuple[str, Record]]:
    """Drops totals, and remarks under the table. Any other row must have a position."""
    dropped: list[str] = []
    footer: list[str] = []
    column: list[str] = []
    for where, record in records:
        filled = [cell for cell in record.values() if cell]
        cells = [record.get(key, "") for key in places.keys]
        is_remark = len(filled) == 1 and bool(_REMARK.fullmatch(filled[0]))
        has_place = not is_remark and any(re.search("[0-9]", cell) for cell in cells)
        if _is_summary(filled, cells[0] if has_place else None, column, places):
            dropped.append(where)
        elif is_remark or (not has_place and _is_bare_sum(record, filled)):
            footer.append(where)
        elif not column and all(map(_UNIT.fullmatch, cells)):
            raise source.fault(
                where, "is a row of units; put each in its heading, as in `service_time (min)`"
            )
        elif footer or not any(cells):
            name = next(filter(None, map(record.get, NAME_KEYS)), None)
            subject = repr(name[:40]) if name and not footer else "this row"
            raise source.fault(
                footer[0] if footer else where,
                f"{subject} has no position; if it is a total or a remark, delete it",
            )
        else:
            column.append(cells[0][:40])
            yield where, record
    source.left_out("totals and remarks", dropped + footer)


def _is_summary(filled: list[str], place: str | None, above: list[str], places: Places) -> bool:
    """Whether a row is a total, an average or an extreme.

    `place` is its first coordinate, if it has one, and `above` holds those of the rows before it.
    """
    word = filled[0].lower().strip(" :.")
    if word in _AVERAGES:
        return bool(above) or place is None
    label = _TOTAL.fullmatch(filled[0])
    if not (word in _EXTREMES or label or _SUBTOTAL.fullmatch(filled[0])):
        return False
    # A filling station may be called Total, and a mast Max, so the name is not enough.
    if place is None:
        rest = label[1] if label else ""
        return len(filled) > 1 or not re.search("[a-z]", rest) or ":" in rest
    try:
        value = _number(place)
        if word in _EXTREMES:
            return bool(above) and value == _EXTREMES[word](map(_number, above))
        if places.keys[0] == "lat" and abs(value) > 90:
            return True
        return bool(above) and math.isclose(value, sum(map(_number, above)), rel_tol=1e-5)
    except ValueError:
        return False


def _number(cell: str) -> float:
    return parse_number(cell, "," if "," in cell else ".")


def _is_bare_sum(record: Record, filled: list[str]) -> bool:
    is_named = any(map(record.get, NAME_KEYS))
    has_names = not record.keys().isdisjoint(NAME_KEYS)
    return has_names and not is_named and all(re.fullmatch(r"[0-9 .,']+", own) for own in filled)
