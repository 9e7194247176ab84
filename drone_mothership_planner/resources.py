"""Finds the files that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def example(name: str) -> Path:
    """An install has the examples inside the package; a checkout has them beside it."""
    inside = _PACKAGE / "examples"
    return (inside if inside.is_dir() else _PACKAGE.parent / "examples") / name
