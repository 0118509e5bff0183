"""Recommendation ITU-R M.1316-1: MSS terminals around a radio telescope."""
