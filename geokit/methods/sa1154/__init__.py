"""The method `SA.1154`: the aggregate from mobile systems near 2 GHz, at space science victims."""
