"""Made-up curves in the layout of the ITU's workbook for P.1546."""

import numpy as np
import xlwt

from geokit.propagation.p1546.curves import DISTANCES_KM, FIGURES, FREQUENCIES_MHZ, HEIGHTS_M


def made_up_field(frequency_mhz, surface, percent, distance_km, height_m):
    """Straight on each logarithmic axis, so that interpolation must give it back exactly."""
    bonus = {"land": 0, "sea": 4, "cold": 5, "warm": 7}[surface] + {50: 0, 10: 2, 1: 5}[percent]
    return 80 + bonus + np.log10(height_m**8 / distance_km**40 / frequency_mhz**3)


def made_up_curves():
    return np.array(
        [
            made_up_field(frequency, *figure, DISTANCES_KM[:, None], HEIGHTS_M)
            for frequency in FREQUENCIES_MHZ
            for figure in FIGURES
        ]
    )


def write_workbook(path, figures=None):
    book = xlwt.Workbook()
    for number, figure in enumerate(made_up_curves() if figures is None else figures, 1):
        sheet = book.add_sheet(f"Figure {number}")
        rows = [["Figure", number], ["Frequency"], ["Time"], ["Path"], ["", "", "Heights"]]
        rows.append(["Number of distances", 78, *HEIGHTS_M, 0])
        rows += [["", km, *fields, 107] for km, fields in zip(DISTANCES_KM, figure, strict=False)]
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
    book.save(str(path))
    return path
