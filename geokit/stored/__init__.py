"""Reads what `export` has written, in this release or in any earlier one."""
