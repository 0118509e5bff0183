"""The method `M.1642`: navigation satellites at 1 164-1 215 MHz, as an aircraft receives them."""
