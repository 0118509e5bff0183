"""Writes a Result as files, knowing nothing of the method that made it."""
