"""The statistics of Recommendation ITU-R M.1039: satellite terminals and land mobile radio."""
