"""P.526-10 §6: a wedge of finite conductivity, by the uniform theory of diffraction."""

from typing import Any

import numpy as np
import scipy  # Its parts load when first used.
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError, require_range
from geokit.propagation.checks import positive, within
from geokit.propagation.p525 import wavelength_m

_ON_BOUNDARY_RAD = 1e-9


def wedge_loss_db(
    distance_1_m: ArrayLike,
    distance_2_m: ArrayLike,
    frequency_ghz: ArrayLike,
    *,
    incidence_deg: ArrayLike,
    diffraction_deg: ArrayLike,
    exterior_deg: float,
    permittivity: float,
    conductivity_s_per_m: float,
    polarization: str,
) -> Floats:
    """The loss around a building's corner or over a ridge, (55) to (71). Arrays broadcast.

    The distances run from the edge to the source and to the receiver. The directions of those two
    are measured through the air from one face, and the other face lies at `exterior_deg`: 270 for
    a square corner. `polarization` is "perpendicular" or "parallel" to the plane of incidence.
    As in (70), the field is the diffracted ray plus any direct one, with no reflected ray.
    """
    if polarization not in ("perpendicular", "parallel"):
        raise InputError(f'polarization is "{polarization}"; use "perpendicular" or "parallel".')
    require_range("exterior_deg", exterior_deg, 180, 360)
    s_1, s_2 = positive("distance_1_m", distance_1_m), positive("distance_2_m", distance_2_m)
    phi_1 = np.radians(within("incidence_deg", incidence_deg, 0, exterior_deg))
    phi_2 = np.radians(within("diffraction_deg", diffraction_deg, 0, exterior_deg))
    f = positive("frequency_ghz", frequency_ghz)
    n, k = exterior_deg / 180, 2 * np.pi / wavelength_m(f)
    eta = within("permittivity", permittivity, 1)
    eta = eta - 18j * within("conductivity_s_per_m", conductivity_s_per_m, 0) / f

    def reflection(phi: Floats) -> Any:  # (65), (66)
        sine = np.maximum(np.abs(np.sin(phi)), _ON_BOUNDARY_RAD)
        root = np.sqrt(eta - 1 + sine**2)
        facing = eta * sine if polarization == "parallel" else sine
        return (facing - root) / (facing + root)

    def term(beta: Floats) -> Any:
        """One cotangent of (56) with its F, by the angle ε from its boundary, (68) and (69)."""
        epsilon = np.pi + beta - 2 * np.pi * n * np.rint((np.pi + beta) / (2 * np.pi * n))
        # The boundary itself counts as shadow. The product is finite on either side.
        epsilon = np.where(np.abs(epsilon) < _ON_BOUNDARY_RAD, -_ON_BOUNDARY_RAD, epsilon)
        x = 2 * k * s_1 * s_2 / (s_1 + s_2) * np.sin(epsilon / 2) ** 2  # (61), (62)
        transition = (
            2j * np.sqrt(x) * np.exp(1j * x) * scipy.special.modfresnelm(np.sqrt(x))[0]
        )  # (57)
        return transition / np.tan(epsilon / (2 * n))

    apart, together = phi_2 - phi_1, phi_2 + phi_1
    terms = term(apart) + term(-apart) + reflection(phi_1) * term(-together)
    terms = terms + reflection(n * np.pi - phi_2) * term(together)
    coefficient = -np.exp(-1j * np.pi / 4) / (2 * n * np.sqrt(2 * np.pi * k)) * terms  # (56)
    direct_m = np.sqrt(s_1**2 + s_2**2 - 2 * s_1 * s_2 * np.cos(apart))
    spreading = direct_m / np.sqrt(s_1 * s_2 * (s_1 + s_2))
    diffracted = coefficient * spreading * np.exp(-1j * k * (s_1 + s_2 - direct_m))  # (55)
    lit = np.pi - np.abs(apart) >= _ON_BOUNDARY_RAD
    return -20 * np.log10(np.abs(diffracted + lit))  # (70), (71)
