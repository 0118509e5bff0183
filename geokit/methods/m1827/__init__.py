"""The method `M.1827`: aeronautical transmitters at 5 GHz, seen by an FSS feeder-link satellite."""
