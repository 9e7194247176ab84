"""What every map reader returns, and what it is told."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from drone_mothership_planner.formats.files import Notify, decode
from drone_mothership_planner.formats.properties import KNOWN_KEYS
from drone_mothership_planner.model.errors import InvalidInputError

Section = Literal["targets", "locations", "roads", "zones"]
RawPosition = dict[str, Any]


@dataclass
class Feature:
    """A shape from a file. `parts` holds one point, some lines, or a polygon's rings."""

    where: str
    shape: Literal["point", "lines", "polygon"]
    parts: list[list[RawPosition]]
    properties: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Source:
    """A file that a mission names, with the reading settings of its entry."""

    path: Path
    content: bytes
    section: Section
    is_geographic: bool
    notify: Notify
    encoding: str | None = None
    coordinates: str | None = None

    @property
    def known_keys(self) -> tuple[str, ...]:
        return KNOWN_KEYS[self.section]

    def text(self) -> str:
        return decode(self.content, self.path, self.notify, self.encoding)

    def fault(self, where: str, cause: str) -> InvalidInputError:
        return InvalidInputError(f"{self.path}{', ' if where else ''}{where}: {cause}")


def plain_name(name: object) -> str:
    """A column's or a property's name, in the spelling of the mission's keys."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", "_", str(name).strip())
    return re.sub(r"[\W_]+", "_", words.lower()).strip("_")
