"""Recommendation ITU-R P.452-18, clear air. Rain scatter (§5) is not included.

A loss is found in three steps, whose records `records` describes:

1. terrain to PATH, by `profile` for one path or by `sweep` for every point along a ray;
2. PATH to TERMS, by `terms`: all that does not depend on the time percentage;
3. TERMS to LOSSES, by `prediction`, cheaply, for any number of percentages.

Only the first step differs between one path and a map. `clear_air` joins the three, for P.452
and for P.1812.
"""
