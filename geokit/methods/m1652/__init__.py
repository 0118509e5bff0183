"""The method `M.1652`: RLAN devices with DFS around a 5 GHz radar, by ITU-R M.1652-0."""
