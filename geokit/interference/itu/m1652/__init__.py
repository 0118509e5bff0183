"""Recommendation ITU-R M.1652-0: dynamic frequency selection (DFS) to protect radars at 5 GHz."""
