"""Recommendation ITU-R M.1652-0: wireless devices that listen for radars at 5 GHz."""
