"""The method `M.1643`: an aircraft earth station at 14 GHz, against the FS and RAS pfd masks."""
