"""Short names for the array types in signatures."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Integers: TypeAlias = NDArray[np.integer[Any]]
Booleans: TypeAlias = NDArray[np.bool_]
# A structured array, and one of its rows as a kernel sees it: fields are attributes.
Records: TypeAlias = NDArray[Any]
Record: TypeAlias = Any
