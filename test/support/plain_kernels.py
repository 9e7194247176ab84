"""Lets a test call inner functions as plain Python, with nothing to compile."""

import ctypes
import functools

import numpy as np


@functools.cache
def _structure_of(dtype):
    class Record(np.ctypeslib.as_ctypes_type(dtype)):
        def __getitem__(self, name):
            return getattr(self, name)

    return Record


class Table(np.ndarray):
    """Records whose fields are attributes, as in a kernel. A `recarray` is many times as slow."""

    def __getattr__(self, name):
        if name not in (self.dtype.names or ()):
            raise AttributeError(name)
        return self.view(np.ndarray)[name]

    @functools.cached_property
    def _rows(self):
        kind = _structure_of(self.dtype)
        for length in reversed(self.shape):
            kind *= length
        return kind.from_buffer(self.view(np.ndarray))

    def __getitem__(self, index):
        found = super().__getitem__(index)
        if type(found) is not np.void:
            return found
        return self._rows[index[0]][index[1]] if type(index) is tuple else self._rows[index]

    def __setitem__(self, index, value):
        if isinstance(value, ctypes.Structure):
            value = np.frombuffer(value, self.dtype)[0]
        super().__setitem__(index, value)

    def __iter__(self):
        return (self[index] for index in range(len(self)))


def with_attributes(parts):
    """Returns a view of a tuple of records and tables, which shares their memory."""
    if isinstance(parts, np.void):
        return np.asarray(parts).reshape(1).view(Table)[0]
    if isinstance(parts, np.ndarray):
        return parts.view(Table) if parts.dtype.names else parts
    return parts._make(map(with_attributes, parts)) if hasattr(parts, "_make") else parts
