"""Reads a table from a sheet of an Excel workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import count
from typing import Any

from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.numbers import SheetNumber
from drone_mothership_planner.formats.readers.archives import Archive
from drone_mothership_planner.formats.readers.layers import chosen_layer
from drone_mothership_planner.formats.readers.table import features_of_table
from drone_mothership_planner.formats.readers.table_layout import NO_HEADER, Row, table_in
from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import InvalidInputError

_OLE_MARK = b"\xd0\xcf\x11\xe0"
_MOST_ROWS = 1_048_576
# Styles and the like take a kilobyte for each tag, where rows are read one at a time.
_MOST_OTHER_TAGS = 400_000
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_HIDDEN = re.compile(
    rb'<(?:\w+:)?row (?=[^>]{0,300}hidden="(?:1|true)")[^>]{0,300}?\br="([0-9]{1,7})"'
)
_NEVER_WORKED_OUT = re.compile(
    rb'<c (?![^>]{0,100}t="str")[^>]{0,100}?\br="([A-Z]+[0-9]+)"[^>]{0,100}>'
    rb"<f(?:[^>]{0,200}/>|[^>]{0,200}>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)


def read_spreadsheet(source: Source) -> Iterator[Feature]:
    if source.content.startswith(_OLE_MARK):
        raise source.fault(
            "", "has a password or is in Excel's old format; save it as a plain .xlsx"
        )
    parts = _checked_parts(source)
    openpyxl = source.library("openpyxl")
    with _as_input_errors(source):
        book = openpyxl.load_workbook(
            _repacked(parts), read_only=True, data_only=True, keep_links=False
        )
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    markup = {name: parts.get(sheet._worksheet_path, b"") for name, sheet in sheets.items()}
    wanted = [chosen_layer(list(sheets), source, "sheets")] if source.entry.layer else sheets
    tables = {
        name: table
        for name in wanted
        if (table := table_in(_rows(sheets[name], markup[name], source), f"sheet {name!r}, row"))
    }
    if not tables:
        raise source.fault("", f"{NO_HEADER}, in {', '.join(map(repr, wanted))}")
    name = chosen_layer(list(tables), source, "sheets with positions")
    source.left_out(
        "sheets without positions",
        [repr(own) for own in wanted if own != name and b"<c " in markup[own]],
    )
    if cell := _NEVER_WORKED_OUT.search(markup[name]):
        raise source.fault(
            f"sheet {name!r}, cell {cell[1].decode()}",
            "its formula has no stored result; open the workbook in a spreadsheet and save it",
        )
    source.note(
        "rows that are hidden or filtered out are read too",
        [n.decode() for n in _HIDDEN.findall(markup[name])],
    )
    yield from features_of_table(tables[name], source)


def _checked_parts(source: Source) -> dict[str, bytes]:
    """Returns the workbook's XML, once it is known to be within the limits and free of entities."""
    archive = Archive(source, "an Excel workbook")
    names = dict.fromkeys([*archive.ending_in(".xml"), *archive.ending_in(".rels")])
    parts = {name: archive.read(name) for name in names}
    tags = {name: content.count(b"<") for name, content in parts.items()}
    limits.refuse_above(limits.XML_TAGS, sum(tags.values()), f"tags in {source.path}")
    for name, content in parts.items():
        if b"<!DOCTYPE" in content.replace(b"\0", b""):
            raise source.fault("", "declares XML entities, which are not followed")
        is_streamed = re.search(
            r"worksheets/|sharedStrings|calcChain|pivotCache", name, re.IGNORECASE
        )
        if not is_streamed and tags[name] > _MOST_OTHER_TAGS:
            raise source.over_limit(_MOST_OTHER_TAGS, f"tags in its {name}")
    return parts


def _repacked(parts: dict[str, bytes]) -> io.BytesIO:
    """Returns an archive of only what was checked."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return packed


@contextmanager
def _as_input_errors(source: Source) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, which are not read.
            warnings.simplefilter("ignore")
            yield
    except InvalidInputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged workbook
        raise source.fault("", f"is not an Excel workbook that can be read: {error}") from None


def _rows(sheet: Any, markup: bytes, source: Source) -> Iterator[Row]:
    """Yields the rows that hold anything. A cell that is merged downwards counts in each of its rows."""
    from openpyxl.utils import column_index_from_string

    merged: dict[int, list[tuple[int, int]]] = {}
    for letters, top, bottom in _MERGED.findall(markup):
        merged.setdefault(int(top), []).append(
            (column_index_from_string(letters.decode()) - 1, int(bottom))
        )
    carried: dict[int, tuple[str, int]] = {}
    # Some programs state a size that leaves rows out.
    sheet.reset_dimensions()
    rows, values = sheet.iter_rows(), 0
    for line in count(1):
        with _as_input_errors(source):
            if (row := next(rows, None)) is None:
                return
            cells = [_text(cell) for cell in row]
        if line > _MOST_ROWS:
            raise source.over_limit(_MOST_ROWS, "rows")
        if (values := values + len(cells)) > limits.VALUES:
            raise source.over_limit(limits.VALUES, "values")
        if not any(cells):
            continue
        carried = {column: own for column, own in carried.items() if own[1] >= line}
        for column, (text, _) in carried.items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        carried |= {n: (cells[n], last) for n, last in merged.get(line, ()) if n < len(cells)}
        while not cells[-1] and len(cells) > 1:
            cells.pop()
        yield Row(line, cells)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip().strip("\u200b")
    text = repr(value).removesuffix(".0")
    # A format of zeros shows an id as 007, and a time of day as 0900.
    is_padded = text.isdigit() and set(cell.number_format) == {"0"}
    number = SheetNumber(text.zfill(len(cell.number_format)) if is_padded else text)
    number.label = _label(cell.number_format) if value > 0 else ""
    return number


@lru_cache(maxsize=256)
def _label(number_format: str) -> str:
    """Returns the words that a format shows beside a number above 0."""
    literals = re.findall(r'"([^"]*)"|\\(.)', number_format.partition(";")[0])
    return "".join(quoted or escaped for quoted, escaped in literals).strip(" °")
