"""The method `M.1039`: MSS terminals and land mobile radio in one band below 1 GHz."""
