"""The method `M.1642`: the aggregate epfd of RNSS systems at an aircraft, in 1 164-1 215 MHz."""
