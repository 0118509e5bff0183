"""Short names for the array types in signatures, and the blanking of infinite values."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Integers: TypeAlias = NDArray[np.integer[Any]]
Booleans: TypeAlias = NDArray[np.bool_]
# Points of a site's plane: metres east, plus j times metres north.
Places: TypeAlias = NDArray[np.complexfloating[Any, Any]]
# A structured array, and one of its rows as a kernel sees it: fields are attributes.
Records: TypeAlias = NDArray[Any]
Record: TypeAlias = Any


def finite(values: ArrayLike) -> Floats:
    """NaN, which tables and maps leave blank, for what is infinite, such as no power at all."""
    return np.where(np.isfinite(values), values, np.nan)


def by_position(values: Any) -> Any:
    """A Series as an array, since pandas would pair its values with another's by their index."""
    return values.to_numpy() if hasattr(values, "to_numpy") else values
