"""Recommendations ITU-R M.1583-0 and S.1586-1: a constellation over a radio telescope."""
