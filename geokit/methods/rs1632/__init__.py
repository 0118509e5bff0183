"""The method `RS.1632`: radio LANs at 5.3 GHz, under spaceborne active sensors."""
