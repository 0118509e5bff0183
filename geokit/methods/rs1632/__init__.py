"""The method `RS.1632`: the aggregate interference of RLANs at 5.3 GHz into EESS active sensors."""
