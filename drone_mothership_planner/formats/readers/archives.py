"""Zip and gzip files, unpacked in memory and never past the limit on a file's size."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from drone_mothership_planner.formats.features import Source
from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import LimitExceededError

_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


class Archive:
    """A zip file. `kind` is what messages call it. The limit is on all that is read from it."""

    def __init__(self, source: Source, kind: str) -> None:
        self._source, self._kind, self._unpacked = source, kind, 0
        with _as_input_errors(source, kind):
            self._zip = zipfile.ZipFile(io.BytesIO(source.content))
        self.names = [name for name in self._zip.namelist() if not name.startswith("__MACOSX/")]

    def ending_in(self, ending: str) -> list[str]:
        return [name for name in self.names if name.lower().endswith(ending)]

    def read(self, name: str) -> bytes:
        member = self._zip.getinfo(name)
        # The other methods cannot be stopped at a size.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise self._source.fault("", f"is not {self._kind}: it is not compressed by Deflate")
        self._unpacked += member.file_size
        refuse_unpacked(self._unpacked, self._source)
        with _as_input_errors(self._source, self._kind), self._zip.open(member) as file:
            return file.read(member.file_size + 1)


def gunzipped(source: Source) -> bytes:
    with _as_input_errors(source, "a gzip file"), gzip.open(io.BytesIO(source.content)) as file:
        content = file.read(limits.FILE_BYTES + 1)
    refuse_unpacked(len(content), source)
    return content


def refuse_unpacked(size: int, source: Source) -> None:
    if size > limits.FILE_BYTES:
        raise LimitExceededError(f"{source.path}: unpacks to over {limits.FILE_BYTES // 10**6} MB")


@contextmanager
def _as_input_errors(source: Source, kind: str) -> Iterator[None]:
    try:
        yield
    except _FAULTS as error:
        raise source.fault("", f"is not {kind} that can be read: {error}") from None
