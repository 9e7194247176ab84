"""The base of every model, and the kinds of value that the models share."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag
from pydantic.functional_validators import AfterValidator
from typing_extensions import Self

from drone_mothership_planner.model.wording import showable


class Model(BaseModel):
    # Schemas are built on first use, which keeps start-up short.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def replace(self, **changes: Any) -> Self:
        """Returns a copy with some fields changed, validated like a new one."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return type(self)(**{**fields, **changes})

    def differs_from_default(self, name: str) -> bool:
        return bool(getattr(self, name) != type(self).model_fields[name].default)


def _number_as_text(value: object) -> object:
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _printable(text: str) -> str:
    if not text.strip():
        raise ValueError("an id cannot be empty")
    if any(ord(letter) < 32 or 0xD800 <= ord(letter) <= 0xDFFF for letter in text):
        raise ValueError(f"an id cannot hold control characters, as {text!r} does")
    return text


# The bounds keep every product of two values far inside a float's range.
_LARGEST = 1e12

Id = Annotated[str, BeforeValidator(_number_as_text), AfterValidator(_printable)]
Remark = Annotated[str, AfterValidator(showable)]
Number = Annotated[float, Field(strict=True, ge=-_LARGEST, le=_LARGEST)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=_LARGEST)]
Positive = Annotated[float, Field(strict=True, gt=0, le=_LARGEST)]
Speed = Annotated[float, Field(strict=True, ge=1e-3, le=1e6)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
Count = Annotated[int, Field(strict=True, ge=1, le=1_000_000)]


class LatLon(Model):
    """A position in WGS84 degrees."""

    lat: Annotated[float, Field(strict=True, ge=-90, le=90)]
    lon: Annotated[float, Field(strict=True, ge=-180, le=180)]


class XY(Model):
    """A position in metres east and north of an origin."""

    x: Annotated[float, Field(strict=True, ge=-1e9, le=1e9)]
    y: Annotated[float, Field(strict=True, ge=-1e9, le=1e9)]


def _kind_of_position(value: object) -> str | None:
    if isinstance(value, Mapping):
        if "lat" in value or "lon" in value:
            return "LatLon"
        return "XY" if "x" in value or "y" in value else None
    return type(value).__name__ if isinstance(value, LatLon | XY) else None


Position = Annotated[
    Annotated[LatLon, Tag("LatLon")] | Annotated[XY, Tag("XY")],
    Discriminator(
        _kind_of_position,
        custom_error_type="position",
        custom_error_message="a position is {lat: ..., lon: ...} or {x: ..., y: ...}",
    ),
]
Polyline = Annotated[tuple[Position, ...], Field(min_length=2)]
Ring = Annotated[tuple[Position, ...], Field(min_length=3)]


def spelled(position: Position) -> str:
    if isinstance(position, LatLon):
        return f"{position.lat:.5f}, {position.lon:.5f}"
    return f"x {position.x:.0f}, y {position.y:.0f}"
