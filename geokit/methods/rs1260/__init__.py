"""The method `RS.1260`: the exclusion zones and the pfd of an EESS active sensor at 420-470 MHz."""
