"""The methods `M.1583` and `S.1586`: the data loss at a RAS station from a non-GSO system."""
