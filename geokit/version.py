"""The package's version, which travels inside every result."""

__version__ = "0.1.0"
