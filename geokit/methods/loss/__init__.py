"""The method `loss`: path loss around a site, and the coverage of a transmitter there."""
