"""Reads the `QGC WPL` text of Mission Planner and QGroundControl."""

import re
from itertools import islice

from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.gathering import most_items_in
from drone_mothership_planner.formats.mavlink import FIRST_FENCE, Item
from drone_mothership_planner.formats.readers.mavlink_items import features_of_items
from drone_mothership_planner.model import limits

MARK = "QGC WPL"
_WAYPOINT_ROW = re.compile(r"^(?:[0-9]+[ \t]+){3}16[ \t]", re.MULTILINE)


def read_waypoint_list(text: str, source: Source) -> list[Feature]:
    if most := most_items_in(source):
        # One waypoint may be the home position.
        if next(islice(_WAYPOINT_ROW.finditer(text), most + 1, None), None):
            raise source.over_limit(most, source.section)
    limits.refuse_above(limits.VALUES, 12 * text.count("\n"), f"values in {source.path}")
    items = rows_of(text, source)
    # A file of fences or rally points has no home row, whatever its version.
    has_home = _cells(text)[0][1][-1] == "110" and bool(items) and items[0][2].command < FIRST_FENCE
    source.left_out("the home position", [where for _, where, _ in items[:has_home]])
    return features_of_items(items[has_home:], source)


def _cells(text: str) -> list[tuple[int, list[str]]]:
    lines = ((number, line.split()) for number, line in enumerate(text.split("\n"), 1))
    return [(number, cells) for number, cells in lines if cells and not cells[0].startswith("#")]


def rows_of(text: str, source: Source) -> list[tuple[str, str, Item]]:
    """Returns every row as an item, with its id and its place in the file."""
    rows = _cells(text)
    header = " ".join(rows[0][1]) if rows else ""
    if header not in (f"{MARK} 110", f"{MARK} 120"):
        raise source.fault("line 1", f"should be `{MARK} 110` or `{MARK} 120`, not {header[:40]!r}")
    items = []
    for number, cells in rows[1:]:
        try:
            index, _, frame, command, *params, _ = (float(cell.replace(",", ".")) for cell in cells)
            item = Item(int(command), int(frame), tuple(params))
            name = f"wp{int(index)}"
        except (ValueError, OverflowError):
            params = []
        if len(params) != 7:
            raise source.fault(f"line {number}", "should be 12 numbers, separated by tabs")
        items.append((name, f"line {number}", item))
    return items
