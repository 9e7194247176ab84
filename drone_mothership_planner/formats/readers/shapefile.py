"""Reads a Shapefile, as loose files or from a zip archive."""

import codecs
import re
import struct
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.files import decode, read_bytes
from drone_mothership_planner.formats.osm_tags import VEHICLES
from drone_mothership_planner.formats.properties import KNOWN_KEYS
from drone_mothership_planner.formats.readers.archives import Archive
from drone_mothership_planner.formats.readers.layers import (
    chosen_layer,
    features_of_layer,
    private_copy,
)

_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")
_MARK, _HEADER_BYTES = b"\0\0\x27\x0a", 100
# Code pages that a .dbf may claim with these marks whatever it holds.
_VAGUE_MARKS = (0, 87)
# A field's name has ten letters at most.
_WHOLE_NAMES = {
    name[:10]: name
    for name in (*KNOWN_KEYS["targets"], *VEHICLES, "restriction", "uom_dimensions")
    # A `structure_radius` would be cut to the same letters as the height.
    if len(name) > 10 and name != "structure_radius"
}
# These count only if they hold text, as `altitude_m` may also be a number of metres.
_WHOLE_NEIGHBOURS = {
    name[:10]: name
    for name in (
        *("radius_unit", "margin_unit", "spacing_unit"),
        *("altitude_unit", "altitude_mode", "altitude_ref", "altitude_type", "altitude_datum"),
    )
}
_LONGEST_TEXT = 254


def read_shapefile(source: Source) -> Iterator[Feature]:
    files = {".shp": source.content}
    wanted = {f"{source.path.stem}{own}".lower(): own for own in _COMPANIONS}
    # Windows ignores the case of names, so it may differ between the files.
    for path in sorted(source.path.parent.iterdir(), key=lambda own: own.stem != source.path.stem):
        if (ending := wanted.get(path.name.lower())) and ending not in files and path.is_file():
            source.context.files.append(path)
            files[ending] = read_bytes(path)
    return _features(files, source)


def read_zipped_shapefile(source: Source) -> Iterator[Feature]:
    archive = Archive(source, "a zip archive")
    shapes = archive.ending_in(".shp")
    stems = [PurePosixPath(name.replace("\\", "/")).stem for name in shapes]
    names = stems if len(set(stems)) == len(stems) else [name[:-4] for name in shapes]
    stem = shapes[names.index(chosen_layer(names, source, "Shapefiles"))][:-4].lower()
    by_name = {name.lower(): name for name in archive.names}
    found = {own: by_name.get(stem + own) for own in (".shp", *_COMPANIONS)}
    return _features({own: archive.read(name) for own, name in found.items() if name}, source)


def _features(files: dict[str, bytes], source: Source) -> Iterator[Feature]:
    _refuse_damage(files, source)
    encoding = _encoding(files, source)
    # GDAL passes over a .prj that it cannot read, so it is read here.
    crs = decode(files.get(".prj", b""), f"{source.path} (.prj)", lambda _: None).strip() or None
    names: Iterable[str] = ()
    cut: list[str] = []
    with private_copy({f"layer{own}": files[own] for own in (".shp", ".shx", ".dbf")}) as path:
        for feature in features_of_layer(path, source, encoding=encoding):
            names = feature.properties.keys()
            given = feature.properties.items()
            feature.properties = {_whole_name(name, own): own for name, own in given}
            tags = feature.properties.get("other_tags")
            if isinstance(tags, str) and len(tags.encode()) >= _LONGEST_TEXT - 3:
                cut.append(feature.where)
            feature.crs = crs
            yield feature
    source.note(
        "`other_tags` is as long as a Shapefile allows, so a tag such as `access` may be lost",
        cut * (source.section == "roads"),
    )
    # The rest of a name, such as a unit, is lost.
    whole = {name: _WHOLE_NAMES.get(name.lower()) for name in names}
    source.note(
        "names that were cut short are read as ours, in metres and seconds",
        [f"`{name}` as `{own}`" for name, own in whole.items() if own in source.known_keys],
    )


def _whole_name(name: str, value: object) -> str:
    is_word = isinstance(value, str) and value[:1].isalpha()
    neighbour = _WHOLE_NEIGHBOURS.get(name.lower()) if is_word else None
    return neighbour or _WHOLE_NAMES.get(name.lower(), name)


def _refuse_damage(files: dict[str, bytes], source: Source) -> None:
    """Refuses files that are cut short or do not belong together, of which GDAL would read a part."""
    if not files[".shp"].startswith(_MARK):
        raise source.fault("", "is not a Shapefile")
    for ending in (".shx", ".dbf"):
        if ending not in files:
            raise source.fault("", f"its {ending} file is missing, and a Shapefile needs it")
    for ending in (".shp", ".shx"):
        content = files[ending]
        if len(content) < max(2 * int.from_bytes(content[24:28], "big"), _HEADER_BYTES):
            raise source.fault("", f"its {ending} file is cut short")
    rows, start, width = struct.unpack("<IHH", files[".dbf"][4:12].ljust(8, b"\xff"))
    if len(files[".dbf"]) < start + rows * width:
        raise source.fault("", "its .dbf file is cut short")
    if rows != (shapes := (len(files[".shx"]) - _HEADER_BYTES) // 8):
        raise source.fault(
            "",
            f"has {shapes:,} shapes, and {rows:,} rows in its .dbf file; a spreadsheet that saves "
            "a .dbf parts its rows from their shapes",
        )


def _encoding(files: dict[str, bytes], source: Source) -> str | None:
    """Returns the code page of the text, or None if the .dbf names it in a way that GDAL knows."""
    stated = decode(files.get(".cpg", b""), f"{source.path} (.cpg)", lambda _: None).strip()
    name = source.entry.encoding or re.sub(r"(?i)^(?:ansi |oem )?(?=[0-9]{3,4}$)", "cp", stated)
    name = re.sub(r"^8859[-_]?", "iso8859-", name).replace("65001", "utf-8")
    table = files[".dbf"]
    if not name and table[29:30] and table[29] not in _VAGUE_MARKS:
        return None
    rows = table[int.from_bytes(table[8:10], "little") :]
    try:
        rows.decode(name or "utf-8")
    except LookupError:
        raise source.fault("", f"unknown `encoding` {name[:40]!r}") from None
    except UnicodeError:
        if name:
            raise source.fault(
                "", f"its text is not valid {name}; give its entry an `encoding`"
            ) from None
        source.note(
            "is not UTF-8, so it was read as Windows-1252; if names look wrong, give its entry an `encoding`"
        )
        name = "cp1252"
    return codecs.lookup(name or "utf-8").name.upper().replace("ISO8859", "ISO-8859")
