"""Small turns of phrase for messages."""

import difflib
import re
from collections.abc import Iterable, Sequence

# A terminal obeys control characters, and half of a surrogate pair cannot be encoded.
_UNSHOWABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def showable(text: str) -> str:
    """Spells out, as `\\x1b`, the characters of a user's text that cannot be shown or saved."""
    return _UNSHOWABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some_of(names: Sequence[str], shown: int = 8) -> str:
    rest = f" and {len(names) - shown} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + rest


def unknown_name(what: str, name: object, known: Iterable[str]) -> str:
    names = list(known)
    if close := difflib.get_close_matches(str(name).lower(), names, n=1):
        return f"unknown {what} {name!r}; did you mean {close[0]!r}?"
    return f"unknown {what} {name!r}; the known ones are {', '.join(names) or 'none'}"
