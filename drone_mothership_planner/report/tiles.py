"""The setting for the map's background."""

from drone_mothership_planner.model.errors import InvalidOptionError

OPEN_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


def tile_url(tiles: str | None) -> str | None:
    """Returns the URL that the setting stands for, or None for `none`."""
    if tiles not in (None, "none") and not all(f"{{{key}}}" in str(tiles).lower() for key in "zxy"):
        raise InvalidOptionError(
            f"tiles should be `none` or a URL with {{z}}, {{x}} and {{y}}, not {tiles!r}"
        )
    return None if tiles == "none" else tiles or OPEN_STREET_MAP
