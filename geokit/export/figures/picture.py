"""A picture that already has its axes' pixels."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist

from geokit.arrays import Integers


class Picture(Artist):
    """Bytes of red, green, blue and opacity, with the top row first, which fill the axes.

    `imshow` would resample them through several arrays of floats, which set a run's peak memory.
    """

    def __init__(self, pixels: Integers, *, zorder: float) -> None:
        super().__init__()
        self.pixels = pixels
        self.set_zorder(zorder)

    def draw(self, renderer: Any) -> None:
        box, pixels = self.axes.bbox, self.pixels[::-1]
        left, bottom, right, top = (round(each) for each in box.extents)
        if pixels.shape[:2] != (top - bottom, right - left):  # By rounding, or at another dpi.
            rows, columns = (
                ((np.arange(size) + 0.5) * given / size).astype(int)
                for size, given in zip((top - bottom, right - left), pixels.shape, strict=False)
            )
            pixels = pixels.take(rows, axis=0).take(columns, axis=1)
        context = renderer.new_gc()
        renderer.draw_image(context, left, bottom, np.ascontiguousarray(pixels))
        context.restore()
