"""The method `M.1827`: airport transmitters at 5 GHz, as a feeder link's satellite sees them."""
