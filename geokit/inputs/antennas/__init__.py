"""Antennas by the name of a reference pattern, or from a file."""
