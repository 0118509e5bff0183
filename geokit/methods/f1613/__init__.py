"""The method `F.1613`: fixed wireless access (FWA) at 5.3 GHz, and EESS active sensors."""
