"""The method `SA.1154`: many mobile emitters near 2 GHz, at a spacecraft or an earth station."""
