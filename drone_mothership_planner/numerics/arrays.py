"""Names for the kinds of point and NumPy array that the package passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, float]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# A structured array. Kernels read its fields as attributes: `sorties[i].launch`.
Records = Any
Record = Any


def record_type(**fields: type) -> np.dtype[Any]:
    return np.dtype([(name, np.dtype(kind)) for name, kind in fields.items()], align=True)
