"""Which of a table's columns give the position, and what their neighbours add to it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.numbers import SheetNumber, parse_degrees, parse_number
from drone_mothership_planner.formats.properties import METRES_IN, UNIT_KEYS, plain_name
from drone_mothership_planner.formats.readers.geojson import features_of_geometry
from drone_mothership_planner.formats.readers.table_layout import Table
from drone_mothership_planner.formats.reference_systems import DATUMS
from drone_mothership_planner.model import limits

Record = dict[str, str]

_LETTERS = {"lat": "NS", "lon": "EW"}
_STEMS = {"lat": "(gps_?)?(lat|latitude|breite)", "lon": "(gps_?)?(lon|lng|long|longitude|länge)"}
_SIDE = r"(ref|dir|direction|hem|hemi|hemisphere|card|cardinal|sign)"
_SIDE_NAMES = {"lat": "n_?s|north_south", "lon": "[eo]_?w|w_?e|east_west"}
_SIDES = {
    **dict.fromkeys(("n", "north", "nord"), "N"),
    **dict.fromkeys(("s", "south", "süd"), "S"),
    **dict.fromkeys(("e", "east", "ost", "est"), "E"),
    **dict.fromkeys(("w", "west", "ouest", "oeste"), "W"),
    # East in German, and west in French and Spanish.
    "o": "EW",
}
_SUBDIVISIONS = ("m|min|mins|minutes?", "s|sec|secs|seconds?")
_CRS_NAMES = re.compile(
    r"(crs|srs|srid|epsg|wkid)(_(code|id|name))?|(coord(inate)?|reference)_?sys(tem)?|projection"
    r"|koordinatensystem"
)
_DATUM_NAMES = ("datum", "map_datum", "geodetic_datum", "horizontal_datum")
_CODE_IN_TITLE = re.compile(r"\b(?:epsg|srid)\W{0,3}([0-9]{4,5})\b", re.IGNORECASE)
_OTHER_ANGLES = {"rad", "radian", "radians", "gon", "grads"}
_ZONE = re.compile(r"([0-9]{1,2}) ?([A-Za-z]?)")
_EWKT = re.compile(r"\s*SRID=([0-9]+);", re.IGNORECASE)


@dataclass
class Places:
    """The columns that make a position, as the header and a sample of the first rows show them."""

    source: Source
    keys: tuple[str, ...]
    title_crs: str | None = None
    sides: dict[str, str] = field(default_factory=dict)
    subdivisions: dict[str, list[str | None]] = field(default_factory=dict)
    crs_columns: list[str] = field(default_factory=list)
    unit_column: str | None = None

    @classmethod
    def of(
        cls, table: Table, columns: list[str], sample: Sequence[Record], source: Source
    ) -> "Places":
        places = cls(source, _place_columns(columns, source), _crs_in_titles(table))
        header = table.where(table.header)
        if places.keys != ("wkt",) and places._is_in_degrees:
            places._find_sides(columns, sample)
            places._find_subdivisions(columns)
            _refuse_other_angles(columns, sample, header, source)
        if places.keys == ("x", "y"):
            _refuse_mixed_zones(columns, sample, header, source)
            places.unit_column = _unit_column(columns, sample, source)
        places.crs_columns = [name for name in columns if _CRS_NAMES.fullmatch(name)]
        # In German, `Datum` is a date.
        places.crs_columns += [
            name
            for name in columns
            if name in _DATUM_NAMES
            and places._is_in_degrees
            and (name != "datum" or any(_datum_in(own.get(name, "")) for own in sample))
        ]
        return places

    @property
    def columns(self) -> set[str]:
        parts = (name for own in self.subdivisions.values() for name in own)
        used = (*self.keys, *self.sides.values(), *parts, *self.crs_columns, self.unit_column)
        return set(filter(None, used))

    def features(self, record: Record, mark: str | None, where: str) -> list[Feature]:
        """Returns a row's shapes, without properties."""
        crs = next(filter(None, map(record.get, self.crs_columns)), self.title_crs)
        if self.keys == ("wkt",):
            return self._from_wkt(record.get("wkt", "").replace("\xa0", " "), crs, where)
        if self._is_in_degrees:
            y, x = (self._angle(record, axis, where) for axis in _LETTERS)
        else:
            x, y = (self._length(record, name, mark, where) for name in self.keys)
        is_named = self.keys == ("lat", "lon")
        point = [[{"x": x, "y": y}]]
        return [Feature(where, "point", point, axes="angles" if is_named else "columns", crs=crs)]

    @property
    def _is_in_degrees(self) -> bool:
        return self.keys == ("lat", "lon") or self.source.entry.coordinates == "lonlat"

    def _column(self, axis: str) -> str:
        return axis if axis in self.keys else {"lat": "y", "lon": "x"}[axis]

    def _find_sides(self, columns: list[str], sample: Sequence[Record]) -> None:
        """Finds columns of hemispheres by their names, or by what stands beside both angles."""

        def holds_sides(name: str, letters: str) -> bool:
            cells = {own.get(name, "").lower() for own in sample} - {""}
            return bool(cells) and all(_SIDES.get(cell, "?") in letters for cell in cells)

        beside = {}
        for axis, letters in _LETTERS.items():
            pattern = f"{_STEMS[axis]}_?({_SIDE}|{_SIDE_NAMES[axis]})"
            at = columns.index(self._column(axis))
            neighbours = [*columns[at + 1 : at + 2], *columns[max(at - 1, 0) : at]]
            named = [name for name in columns if re.fullmatch(pattern, name)]
            named += [n for n in columns if n.startswith("hemi") and holds_sides(n, letters)]
            # `NS` may also be short for something else.
            named += [
                name
                for name in columns
                if re.fullmatch(_SIDE_NAMES[axis], name)
                and any(own.get(name, "").lower() in _SIDES for own in sample)
            ]
            if named:
                self.sides[axis] = named[0]
            elif found := [name for name in neighbours if holds_sides(name, letters)]:
                beside[axis] = found[0]
        for axis, name in beside.items():
            if len(beside | self.sides) == 2 or name.startswith("column "):
                self.sides[axis] = name
            elif any(
                _SIDES.get(own.get(name, "").lower()) == _LETTERS[axis][1]
                and re.fullmatch(r"[0-9.,]+", own.get(self._column(axis), ""))
                for own in sample
            ):
                self.source.note(
                    f"`{name}`, beside `{axis}`, is not read as its hemisphere; if it is that, name "
                    f"it `{axis}_ref`"
                )

    def _find_subdivisions(self, columns: list[str]) -> None:
        for axis, stem in _STEMS.items():
            found = [
                next((n for n in columns if re.fullmatch(f"{stem}_?({words})", n)), None)
                for words in _SUBDIVISIONS
            ]
            is_a_bound = any(re.fullmatch(f"{stem}_?max", name) for name in columns)
            if found[0] and not is_a_bound:
                self.subdivisions[axis] = found

    def _angle(self, record: Record, axis: str, where: str) -> float:
        name = self._column(axis)
        cell = record.get(name, "")
        label = cell.label if isinstance(cell, SheetNumber) else ""
        if parts := self.subdivisions.get(axis):
            cells = [record.get(own or "", "") for own in parts]
            cells = cells if cells[1] else cells[:1]
            cell = " ".join([cell, *(own or "0" for own in cells)]) if any(cells) else cell
        try:
            degrees = parse_degrees(cell + label * (label in tuple("NSEW")), _LETTERS[axis])
        except ValueError as error:
            raise self.source.fault(where, f"`{name}` {error}") from None
        if axis not in self.sides or (degrees < 0 and not record.get(self.sides[axis])):
            return degrees
        word = record.get(self.sides[axis], "")
        side = _SIDES.get(word.lower()) or dict(zip("+-", _LETTERS[axis], strict=True)).get(
            word, "?"
        )
        if side not in tuple(_LETTERS[axis]) or (degrees < 0 and side == _LETTERS[axis][0]):
            raise self.source.fault(
                where, f"`{self.sides[axis]}` {word!r} is not the hemisphere of `{name}` {cell!r}"
            )
        return abs(degrees) if side == _LETTERS[axis][0] else -abs(degrees)

    def _length(self, record: Record, name: str, mark: str | None, where: str) -> float:
        try:
            value = parse_number(record.get(name, ""), mark)
        except ValueError as error:
            raise self.source.fault(where, f"`{name}` {error}") from None
        if not self.unit_column:
            return value
        if (unit := plain_name(record.get(self.unit_column, ""))) not in METRES_IN:
            raise self.source.fault(where, f"`{self.unit_column}` {unit!r} is no unit of length")
        return value * METRES_IN[unit]

    def _from_wkt(self, text: str, crs: str | None, where: str) -> list[Feature]:
        if prefix := _EWKT.match(text):
            crs, text = prefix[1] if int(prefix[1]) else crs, text[prefix.end() :]
        # GEOS reads nested collections by recursion.
        is_shallow = text.upper().count("GEOMETRYCOLLECTION") < limits.NESTING
        if text.count(",") > limits.ROAD_VERTICES:
            raise self.source.over_limit(limits.ROAD_VERTICES, "vertices in a file")
        try:
            with np.errstate(all="ignore"):
                geometry = shapely.from_wkt(text if is_shallow else "").__geo_interface__
        except (shapely.errors.ShapelyError, ValueError, NotImplementedError):
            raise self.source.fault(where, f"{text[:40]!r} is not a shape in WKT") from None
        if not (features := list(features_of_geometry(geometry, where, self.source))):
            raise self.source.fault(where, "its shape is empty")
        for feature in features:
            feature.crs = crs
        return features


def _place_columns(columns: list[str], source: Source) -> tuple[str, ...]:
    choices: list[tuple[str, ...]] = [("lat", "lon"), ("wkt",), ("x", "y")]
    if not source.is_geographic:
        choices.reverse()
    # Beside a road's or a zone's shape, a pair of columns is only its middle.
    if source.section in ("roads", "zones", "wires"):
        choices.insert(0, ("wkt",))
    return next(choice for choice in choices if set(choice) <= set(columns))


def _datum_in(text: str) -> str | None:
    words = re.sub(r"(?<=[a-z])[ _-](?=[0-9])", "", text.lower())
    return next((word for word in re.findall(r"[a-z]+[0-9]+", words) if word in DATUMS), None)


def _crs_in_titles(table: Table) -> str | None:
    text = " ".join(cell for row in table.titles for cell in row.cells)
    if code := _CODE_IN_TITLE.search(text):
        return code[1]
    # A datum alone says nothing of the grid that x and y are on.
    return _datum_in(text) if not re.search(r"utm|grid|zone", text, re.IGNORECASE) else None


def _unit_column(columns: list[str], sample: Sequence[Record], source: Source) -> str | None:
    """Returns the column with the unit of x and y. With a `crs`, that says it."""
    if source.is_geographic or source.entry.crs:
        return None
    own = (n for n in columns if re.fullmatch(r"(xy|x_y|coord|coordinate)s?_(units?|uom)", n))
    shared = (
        name
        for name in columns
        if name in UNIT_KEYS and all(plain_name(row.get(name, "")) in METRES_IN for row in sample)
    )
    if not (name := next(own, None)) and (name := next(shared, None)):
        if any(METRES_IN[plain_name(row[name])] != 1 for row in sample):
            raise source.fault(
                "",
                f"its `{name}` is not metres, and may be that of `x` and `y`; name it `xy_unit`, "
                "or after the column that it is for, such as `altitude_unit`",
            )
        return None
    return name


def _refuse_other_angles(
    columns: list[str], sample: Sequence[Record], header: str, source: Source
) -> None:
    for name in (own for own in columns if own.endswith(UNIT_KEYS)):
        if units := _OTHER_ANGLES.intersection(own.get(name, "").lower() for own in sample):
            raise source.fault(header, f"`{name}` says {min(units)}, and angles are in degrees")


def _refuse_mixed_zones(
    columns: list[str], sample: Sequence[Record], header: str, source: Source
) -> None:
    """Refuses rows in several UTM zones, or in another than the entry's, unless each names its system."""
    if any(map(_CRS_NAMES.fullmatch, columns)):
        return
    for name in (own for own in columns if re.fullmatch(r"(utm_?|grid_)?zone|utm", own)):
        cells = [_ZONE.fullmatch(own[name]) for own in sample if own.get(name)]
        is_on_a_grid = any(re.match(r"[0-9]{6}", own.get("x", "")) for own in sample)
        if not (is_on_a_grid and all(cells)):
            continue
        zones = {int(cell[1]) for cell in cells if cell}
        code = re.search(r"(?:326|327|258|269|283)([0-9]{2})$", source.entry.crs or "")
        if len(zones) > 1 or (code and zones - {int(code[1])}):
            raise source.fault(
                header,
                f"`{name}` puts its rows in the UTM zones {', '.join(map(str, sorted(zones)))}, which "
                "one `crs` does not fit; give each row's system in a column `epsg`, such as 32632",
            )
