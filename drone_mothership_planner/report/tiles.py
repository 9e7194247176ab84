"""The setting for the map's background."""

from drone_mothership_planner.model.errors import InvalidOptionError


def check_tiles(tiles: str | None) -> None:
    if tiles not in (None, "none") and not all(f"{{{key}}}" in str(tiles).lower() for key in "zxy"):
        raise InvalidOptionError(
            f"tiles should be `none` or a URL with {{z}}, {{x}} and {{y}}, not {tiles!r}"
        )
