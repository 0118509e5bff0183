"""Appendix 7, Annex 1: the specific attenuation of the atmosphere's gases."""

import math


def oxygen_db_per_km(f: float) -> float:
    """γ_o of §3, equation (33), at `f` GHz."""
    if f > 56.77:
        return 10.0
    return (7.19e-3 + 6.09 / (f**2 + 0.227) + 4.81 / ((f - 57) ** 2 + 1.5)) * f**2 * 1e-3


def vapour_db_per_km(f: float, density_g_per_m3: float) -> float:
    """γ_w of §3, equation (34)."""
    shape = 0.05 + 0.0021 * density_g_per_m3 + 3.6 / ((f - 22.2) ** 2 + 8.5)
    return shape * f**2 * density_g_per_m3 * 1e-4


def millimetre_oxygen_db_per_km(f: float) -> float:
    """γ_om of §4, equation (55), above 60 GHz."""
    if f <= 63.26:
        return 10.0
    lines = 4 / ((f - 63) ** 2 + 0.936) + 0.28 / ((f - 118.75) ** 2 + 1.771)
    return float((2e-4 * (1 - 1.2e-5 * f**1.5) + lines) * f**2 * 6.24e-4)


def millimetre_vapour_db_per_km(f: float) -> float:
    """γ_wm of §4, equation (56)."""
    return (0.039 + 7.7e-4 * math.sqrt(f)) * f**2 * 2.369e-4
