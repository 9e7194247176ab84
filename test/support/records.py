"""Lets the kernels' inner functions run as plain Python."""

import numpy as np


def with_attributes(parts):
    def view(part):
        if isinstance(part, np.void):
            return np.array([part]).view(np.recarray)[0]
        is_records = isinstance(part, np.ndarray) and part.dtype.names
        return part.view(np.recarray) if is_records else part

    return type(parts)(*map(view, parts))
