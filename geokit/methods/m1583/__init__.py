"""The methods `M.1583` and `S.1586`: the data that a radio telescope loses to a constellation."""
