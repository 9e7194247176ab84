"""Which of a file's columns and properties mean something to us, and how their values are read."""

from collections.abc import Mapping
from typing import Any

from drone_mothership_planner.formats.numbers import parse_number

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
    "photo_spacing",
    "earliest",
    "latest",
)
KNOWN_KEYS = {
    "targets": (
        *("reward", "required", "service_time", "window", "earliest", "latest", "altitude"),
        *("drone_only", "coverage", "edge_coverage", "one_sortie", "spacing", "bearing"),
        *("structure_height", "photo_spacing"),
    ),
    "locations": (),
    "roads": ("speed", "stopping"),
    "zones": ("kind", "margin"),
}


def settings_from(properties: Mapping[str, Any], section: str) -> dict[str, Any]:
    """Turns the known properties into keys of an item, and leaves bad values to the model."""
    settings = {key: properties[key] for key in KNOWN_KEYS[section] if key in properties}
    for key, value in settings.items():
        if isinstance(value, str):
            settings[key] = _from_text(key, value)
    if "earliest" in settings or "latest" in settings:
        settings["window"] = [settings.pop("earliest", 0.0), settings.pop("latest", None)]
    return settings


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
