"""The method `S.672`: a geostationary beam's gain, e.i.r.p. and pfd on the ground."""
