"""The versions that travel inside every result."""

__version__ = "0.1.0"
# Of summary.json. Every release must read all earlier formats.
SUMMARY_FORMAT = 1
# Of the lines that --json gives. It rises only if a program that reads them would break.
EVENTS_FORMAT = 1
