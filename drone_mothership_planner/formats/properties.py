"""Which of a file's columns and properties mean something to us, and how their values are read."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeGuard

from drone_mothership_planner.formats.numbers import parse_number
from drone_mothership_planner.model.clock import is_clock_time

NUMBER_KEYS = (
    "reward",
    "service_time",
    "altitude",
    "coverage",
    "speed",
    "spacing",
    "margin",
    "bearing",
    "structure_height",
    "structure_radius",
    "photo_spacing",
    "earliest",
    "latest",
    "radius",
)
KNOWN_KEYS = {
    "targets": (
        *("reward", "required", "service_time", "window", "earliest", "latest", "altitude"),
        *("drone_only", "coverage", "edge_coverage", "one_sortie", "spacing", "bearing"),
        *("structure_height", "structure_radius", "photo_spacing"),
    ),
    "locations": (),
    "roads": ("speed", "stopping"),
    "zones": ("kind", "margin", "radius", "applies_to"),
    "wires": ("margin",),
}
WINDOW_KEYS = ("window", "earliest", "latest")
UNIT_KEYS = ("unit", "units", "uom")

METRES_IN = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    "km": 1000.0,
    "nm": 1852.0,
    "mi": 1609.344,
}
_SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}
# A window in hours is mostly a time of day.
_WINDOW_UNITS = {unit: size for unit, size in _SECONDS_IN.items() if size <= 60}
_SPEEDS = {
    **dict.fromkeys(("m_s", "mps"), 1.0),
    **dict.fromkeys(("kmh", "km_h", "kph"), 1 / 3.6),
    **dict.fromkeys(("kn", "kt", "knots"), 1852 / 3600),
    "mph": 0.44704,
}
_UNITS = {
    **dict.fromkeys(("margin", "radius", "structure_height", "altitude"), METRES_IN),
    **dict.fromkeys(("spacing", "photo_spacing", "structure_radius"), METRES_IN),
    "service_time": _SECONDS_IN,
    "earliest": _WINDOW_UNITS,
    "latest": _WINDOW_UNITS,
    "speed": _SPEEDS,
}
# `altitude_ft` is mostly the ground's height above the sea.
_WITH_UNIT = {
    f"{key}_{unit}": (key, size)
    for key, units in _UNITS.items()
    for unit, size in units.items()
    if key != "altitude"
}
_HEIGHT_DATUM_KEYS = (
    *("altitude_mode", "altitude_ref", "altitude_reference", "altitude_type", "altitude_datum"),
    "vertical_reference",
)
_SEA_DATUMS = re.compile(
    r"a?msl|asl|absolute|wgs_?84|ellipsoid(al)?|hae|egm_?[0-9]+|navd_?88|nh?n|(above_)?(mean_)?sea_level"
)
_CLOCK = re.compile(r"(?<![0-9.,])(0[0-9]{3}|[0-9]{1,2}[:h][0-9]{2})(?![0-9])|,[0-9]{1,2}:[0-9]{2}")
# An `earliest` of over three years is a date.
_LONGEST_WAIT = 1e8


@lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """Respells a column's or a property's name as the mission's keys are spelt."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", "_", name.strip())
    return re.sub(r"[\W_]+", "_", words.lower()).strip("_")


def tag_values(value: object) -> list[str]:
    """Returns a tag's values in lower case: several if it is a list, or has semicolons."""
    if isinstance(value, bool):
        return ["yes" if value else "no"]
    if isinstance(value, list | tuple):
        return [text for own in value if not isinstance(own, list) for text in tag_values(own)]
    text = str(value).strip().lower()
    if text.startswith("[") and text.endswith("]"):  # a list that a GIS has stored as text
        return [own.strip(" '\"") for own in text[1:-1].split(",")]
    return [own.strip() for own in text.removesuffix(".0" * isinstance(value, float)).split(";")]


def as_name(value: object) -> str | None:
    """Returns a name on one line. Of names in several languages, it is the English or the first."""
    if isinstance(value, list) and value:
        english = (v for v in value if isinstance(v, dict) and str(v.get("lang")).startswith("en"))
        value = next(english, value[0])
    if isinstance(value, dict):
        value = value.get("text", value.get("en", next(iter(value.values()), None)))
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    if value is None or isinstance(value, bool | list | dict):
        return None
    lines = re.split(r"[\t-\r]", str(value))
    name = " ".join(filter(None, (own.strip(" ") for own in lines))) if lines[1:] else lines[0]
    return name if name.strip() else None


def key_of(name: str) -> str:
    """Returns the key that a property sets, which is its name without a unit."""
    return _WITH_UNIT[name][0] if name in _WITH_UNIT else name


def holds_clock_time(key: str, text: str) -> bool:
    """Whether a window's text is by the clock. Raises ValueError if it only looks so, as 0900 does."""
    if key not in WINDOW_KEYS or not _CLOCK.search(text):
        return False
    times = _window_ends(text) if key == "window" else [text]
    if all(is_clock_time(own) or not _CLOCK.search(own) for own in times):
        return True
    raise ValueError(
        f"{text.strip()!r} looks like a time of day; windows are in seconds from the start, "
        "or with a `start_time` in hours and minutes such as 09:00 and 17:30"
    )


def _window_ends(text: str) -> list[str]:
    """Splits `09:00-10:30`, `[09:00, 10:30]`, ISO 8601's `.../...` and the like."""
    text = re.sub(r"([0-9]{4}-[0-9]{2}-[0-9]{2}) (?=[0-9])", r"\1T", text)
    ends = re.split(r"(?:\s+-\s+|\bto\b|[\s,;/\u2013\"'\[\]()])+", text)
    ends = [own for own in ends if own]
    # Alone, a hyphen parts two times. Beside another time, it begins a UTC offset.
    return ends[0].split("-") if len(ends) == 1 and ends[0].count("-") == 1 else ends


def _clock_times(key: str, text: str) -> object:
    if key != "window":
        return text.strip()
    return [
        own if is_clock_time(own) else None if own == "null" else _from_text("latest", own)
        for own in _window_ends(text)
    ]


def is_above_the_sea(properties: Mapping[str, Any]) -> bool:
    """Whether a neighbour of `altitude` says that it is no height above the ground."""
    return any(
        _SEA_DATUMS.fullmatch(plain_name(str(properties[key])))
        for key in _HEIGHT_DATUM_KEYS
        if key in properties
    )


def is_unit_of(key: str, unit: str) -> bool:
    return plain_name(unit) in _UNITS.get(key, {})


def unit_key(key: str, properties: Mapping[str, Any]) -> str | None:
    """Returns the neighbouring property that gives a key's unit, such as `speed_unit` or `unit`."""
    units = _UNITS.get(key, {})
    own = (name for word in UNIT_KEYS if units and (name := f"{key}_{word}") in properties)
    shared = (name for name in UNIT_KEYS if plain_name(str(properties.get(name))) in units)
    return next(own, None) or next(shared, None)


def _unit_of(key: str, properties: Mapping[str, Any]) -> float | None:
    if not (name := unit_key(key, properties)):
        return None
    if (unit := plain_name(str(properties[name]))) not in _UNITS[key]:
        raise ValueError(f"`{name}` should be one of {', '.join(_UNITS[key])}, not {unit!r}")
    return _UNITS[key][unit]


def settings_from(properties: Mapping[str, Any], section: str) -> dict[str, Any]:
    """Turns the known properties into keys of an item, in our units.

    It raises ValueError for a value that would be misread, and leaves other bad ones to the model.
    """
    settings: dict[str, Any] = {}
    for name, value in properties.items():
        key, size = _WITH_UNIT.get(name, (name, None))
        if key not in KNOWN_KEYS[section] or (size and key in properties):
            continue
        if isinstance(value, str):
            try:
                is_by_the_clock = holds_clock_time(key, value)
            except ValueError as error:
                raise ValueError(f"`{key}` {error}") from None
            value = _clock_times(key, value) if is_by_the_clock else _from_text(key, value)
        if is_number(value) and (size := size or _unit_of(key, properties)):
            value *= size
        settings[key] = value
    if "altitude" in settings and is_above_the_sea(properties):
        del settings["altitude"]
    if "earliest" in settings or "latest" in settings:
        settings["window"] = [settings.pop("earliest", 0.0), settings.pop("latest", None)]
    window = settings.get("window")
    if isinstance(window, list) and window and is_number(window[0]) and window[0] > _LONGEST_WAIT:
        raise ValueError(
            f"a window from {window[0]:.0f} looks like a date; windows are in seconds from the start, "
            "or with a `start_time` in ISO 8601"
        )
    return settings


def is_number(value: object) -> TypeGuard[float]:
    """Whether a value is a finite number that a float can hold."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def _from_text(key: str, text: str) -> object:
    try:
        if key in NUMBER_KEYS:
            return parse_number(text)
        if key in ("window", "edge_coverage"):
            cells = text.strip("[]() ").replace(";", " ").replace(", ", " ").split()
            if text.strip().startswith(("[", "(")) and len(cells) == 1:
                cells = cells[0].split(",")
            numbers = [parse_number(cell) for cell in cells]
            return numbers[0] if key == "edge_coverage" and len(numbers) == 1 else numbers
    except ValueError:
        return text
    return text.strip().lower().replace("-", "_").replace(" ", "_")
