"""Times of day and dates, as seconds from a mission's `start_time` and back.

A clock keeps the UTC offset of `start_time` throughout, so it does not jump with summer time.
"""

import datetime
import math
import re
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, PlainSerializer, WithJsonSchema, WrapValidator

from drone_mothership_planner.model import wording
from drone_mothership_planner.model.values import NonNegative

DAY = 86400.0
NEVER_CLOSES = 1e9
# A time of day before the start's is the next day's only if that comes so soon.
_LONGEST_NIGHT = 12 * 3600.0
# A longer window through midnight is more likely to have its ends swapped.
_LONGEST_OVERNIGHT_WINDOW = 18 * 3600.0
_TIME = re.compile(
    r"(?:(?P<date>[0-9]{4}-[0-9]{2}-[0-9]{2})[T ])?"
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9](?:[.,][0-9]{1,9})?))?"
    r" ?(?P<zone>Z|[-+](?:0[0-9]|1[0-4])(?::?[0-5][0-9])?)?",
    re.IGNORECASE,
)
# Such as 0900, which as a number would pass for seconds.
LOOKS_LIKE_A_TIME = re.compile(r"0[0-9]{3}")
_BACKWARDS = "`window` is [earliest, latest], but this one ends before it begins"
_EXAMPLES = '"08:00" or "2026-06-01T08:00+02:00"'
NEEDS_START_TIME = "windows are in seconds from the start unless the mission has a `start_time`"


class _Reading(NamedTuple):
    """What a clock shows: the seconds since midnight, and maybe the date and its UTC offset."""

    seconds: float
    date: datetime.date | None
    zone: str

    @property
    def offset(self) -> float:
        digits = self.zone[1:].replace(":", "").ljust(4, "0")
        return (-60 if self.zone.startswith("-") else 60) * (60 * int(digits[:2]) + int(digits[2:]))


def is_clock_time(text: str) -> bool:
    return bool(_TIME.fullmatch(text.strip()))


def clock_text(start_time: str | None, seconds: float, *, to_the_minute: bool = False) -> str:
    """Returns what the clock shows, as `09:05:30` or `00:15:00 +1d`.

    With no `start_time` it is the time since the start, as `1:05:30`.
    """
    if start_time is None:
        return wording.clock(seconds)
    days, rest = divmod(round(seconds_of_day(start_time) + seconds), int(DAY))
    text = f"{rest // 3600:02}:{rest // 60 % 60:02}" + f":{rest % 60:02}" * (not to_the_minute)
    return f"{text} {days:+}d" if days else text


def moment(start_time: str | None, seconds: float, spec: str = ".0f") -> str:
    """Names a time in a message: `3930 s`, or with a `start_time`, `09:05:30 (3930 s)`."""
    plain = f"{seconds:{spec}} s"
    has_clock = start_time is not None and abs(seconds) < NEVER_CLOSES / 2
    return f"{clock_text(start_time, seconds)} ({plain})" if has_clock else plain


def seconds_of_day(start_time: str) -> float:
    """Returns the seconds from midnight to the start."""
    return _read(start_time).seconds


def parse_time(start_time: str | None, time: str | float) -> float:
    """Returns the seconds from the start to a time, which is given in seconds or by the clock.

    It is negative for a time that has passed. Raises ValueError, with words for the user.
    """
    if isinstance(time, str) and is_clock_time(time):
        seconds, is_daily = _since_start(start_time, time)
        return seconds + DAY if is_daily and seconds <= _LONGEST_NIGHT - DAY else seconds
    try:
        seconds = float(time)
    except ValueError:
        seconds = math.nan
    if not math.isfinite(seconds) or LOOKS_LIKE_A_TIME.fullmatch(str(time).strip()):
        raise ValueError(
            f"{time!r} should be seconds from the start, or a time such as {_EXAMPLES}"
        )
    return seconds


def moved_on(start_time: str | None, seconds: float) -> str | None:
    """Returns the `start_time` of a mission that begins so much later, to the microsecond."""
    if start_time is None or not seconds:
        return start_time
    start = _read(start_time)
    midnight = datetime.datetime.combine(start.date or datetime.date(2000, 1, 1), datetime.time())
    later = midnight + datetime.timedelta(seconds=start.seconds + seconds)
    return (later if start.date else later.time()).isoformat() + start.zone


def window_in_seconds(
    start_time: str | None, window: tuple[str | float, str | float]
) -> tuple[float, float]:
    """Returns a window as seconds from the start. One that is open by then opens at 0."""
    opens, closes = (parse_time(start_time, time) for time in window)
    readings = [_since_start(start_time, time) for time in window if isinstance(time, str)]
    if len(readings) == 2 and all(is_daily for _, is_daily in readings):
        opens, closes = _daily_window(readings[0][0], readings[1][0])
    elif len(readings) == 2 and readings[0][1]:
        opens = readings[0][0] if opens > closes else opens
    if opens > closes and (closes >= 0 or isinstance(window[0], str)):
        raise ValueError(_BACKWARDS)
    if closes < 0:
        raise ValueError(
            f"`window` closes at {window[1]}, before the `start_time` of {start_time}; for the "
            'next day give dates, or count the hours on, as in "31:00" for 07:00'
        )
    return max(opens, 0.0), closes


def _daily_window(opens: float, closes: float) -> tuple[float, float]:
    """Chooses the days for two times of day, which are given as on the day of the start."""
    if opens <= closes:
        is_tomorrow = closes < 0 and opens + DAY <= _LONGEST_NIGHT
        return (opens + DAY, closes + DAY) if is_tomorrow else (opens, closes)
    if closes + DAY - opens > _LONGEST_OVERNIGHT_WINDOW:
        return opens, closes
    return (opens - DAY, closes) if closes > 0 else (opens, closes + DAY)


def _since_start(start_time: str | None, text: str) -> tuple[float, bool]:
    """Returns the seconds from the start to a time, and whether it leaves its day open."""
    if start_time is None:
        raise ValueError(f"{text!r} is a time of day, and {NEEDS_START_TIME}")
    start, time = _read(start_time), _read(text)
    if time.date and not start.date:
        raise ValueError(f"{text!r} has a date, so `start_time` needs one too")
    if time.zone and not start.zone:
        raise ValueError(f"{text!r} has a time zone, so `start_time` needs one too")
    seconds = time.seconds + (start.offset - time.offset if time.zone else 0.0)
    if time.date and start.date:
        return (time.date - start.date).days * DAY + seconds - start.seconds, False
    is_daily = time.seconds < DAY
    return (seconds % DAY if is_daily else seconds) - start.seconds, is_daily


def _read(text: str) -> _Reading:
    parts = _TIME.fullmatch(text.strip())
    if not parts or int(parts["hour"]) > (24 if parts["date"] else 47):
        raise ValueError(f"should be a time such as {_EXAMPLES}, not {text[:60]!r}")
    try:
        date = datetime.date.fromisoformat(parts["date"]) if parts["date"] else None
    except ValueError:
        date = datetime.date.min
    if date and not 1900 <= date.year < 9000:
        raise ValueError(f"{text!r} has a date that does not exist, or is centuries away")
    seconds = float((parts["second"] or "0").replace(",", "."))
    seconds += 3600 * int(parts["hour"]) + 60 * int(parts["minute"])
    return _Reading(seconds, date, (parts["zone"] or "").upper())


def _as_text(time: object) -> object:
    return time.isoformat() if isinstance(time, datetime.datetime | datetime.time) else time


def _start_time(given: object) -> str:
    if not isinstance(text := _as_text(given), str):
        raise ValueError(f"should be a time in quotes, such as {_EXAMPLES}, not {given!r}")
    if _read(text).seconds >= DAY:
        raise ValueError(f"should be a time before 24:00, not {text!r}")
    return text.strip()


def _seconds_or_clock(given: object, as_seconds: Any) -> object:
    if not isinstance(text := _as_text(given), str):
        return as_seconds(given)
    if not is_clock_time(text):
        raise ValueError(
            f"should be a number of seconds or a time such as {_EXAMPLES}, not {text[:60]!r}"
        )
    _read(text)
    return text.strip()


def has_clock_times(window: tuple[object, object] | None) -> bool:
    return any(isinstance(time, str) for time in window or ())


def refuse_backwards(window: tuple[float, float] | None) -> None:
    if window and not has_clock_times(window) and window[0] > window[1]:
        raise ValueError(_BACKWARDS)


StartTime = Annotated[str, BeforeValidator(_start_time)]
# A clock time stays text only until its target or break joins a mission, which makes it seconds.
WindowTime = Annotated[
    NonNegative,
    WrapValidator(_seconds_or_clock),
    PlainSerializer(lambda time: time),
    WithJsonSchema({"anyOf": [{"type": "number", "minimum": 0}, {"type": "string"}]}),
]
