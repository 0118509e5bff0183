"""P.526-10 §§2, 4.1 to 4.3 and 5: isolated obstacles and thin screens. Arrays broadcast."""

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats

# At or under this ν, an edge costs nothing.
CLEAR = -0.78


def knife_edge_loss_db(nu: ArrayLike) -> Floats:
    """J(ν) by (27)."""
    loss_db = 6.9 + 20 / np.log(10) * np.arcsinh(np.subtract(nu, 0.1))
    return np.where(np.less_equal(nu, CLEAR), 0.0, loss_db)[()]
