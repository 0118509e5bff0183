"""The method `F.1613`: fixed wireless access at 5.3 GHz, under a spaceborne radar."""
