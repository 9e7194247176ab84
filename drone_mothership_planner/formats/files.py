"""The one place where files are read, decoded and replaced."""

import codecs
import os
import secrets
import stat
from collections.abc import Callable
from pathlib import Path

from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import InvalidInputError, LimitExceededError

Notify = Callable[[str], None]
AnyPath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limits.FILE_BYTES
            content = b"" if too_large else file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InvalidInputError(f"{path}: cannot be read: {_cause(error)}") from None
    if too_large or len(content) > limits.FILE_BYTES:
        raise LimitExceededError(f"{path}: is over the limit of {limits.FILE_BYTES // 10**6} MB")
    return content


def decode(content: bytes, name: object, notify: Notify, encoding: str | None = None) -> str:
    """Decodes by the file's mark, else as UTF-8, else as Windows-1252, with plain line ends."""
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content)
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise InvalidInputError(f"{name}: unknown `encoding` {known!r}") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if known:
            raise InvalidInputError(f"{name}, line {line}: is not valid {known}") from None
        text = content.decode("cp1252", errors="replace")
        notify(
            f"{name}, line {line}: is not UTF-8, so it was read as Windows-1252; if names look "
            "wrong, save it as UTF-8 or give its entry an `encoding`"
        )
    if "\0" in text:
        raise InvalidInputError(f"{name}: is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def read_text(path: Path, notify: Notify) -> str:
    return decode(read_bytes(path), path, notify)


def check_writable(path: Path) -> None:
    """Raises if a file cannot be written, so that the work that it is to hold is not wasted."""
    if path.is_dir():
        raise InvalidInputError(f"{path}: cannot be written: it is a folder")
    if not path.parent.is_dir():
        raise InvalidInputError(f"{path}: cannot be written: there is no folder {path.parent}")
    if not os.access(path if _is_stream(path) else path.parent, os.W_OK):
        raise InvalidInputError(f"{path}: cannot be written: permission denied")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Writes a file so that it holds its old content or all of the new, whatever happens."""
    check_writable(path)
    target = path.resolve()
    data = content.encode() if isinstance(content, str) else content
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        if _is_stream(path):
            path.write_bytes(data)
            return
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    except OSError as error:
        raise InvalidInputError(f"{path}: cannot be written: {_cause(error)}") from None
    finally:
        if os.path.exists(draft):
            draft.unlink()


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def _unmarked_utf16(content: bytes) -> str | None:
    sample = content[:200]
    for codec, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes):
            return codec
    return None
