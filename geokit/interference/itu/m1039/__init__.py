"""The statistics of Recommendation ITU-R M.1039: MSS terminals and land mobile radio."""
