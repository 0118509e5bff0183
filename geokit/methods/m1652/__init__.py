"""The method `M.1652`: wireless devices round a 5 GHz radar, by ITU-R M.1652-0."""
