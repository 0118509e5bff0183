"""Runs a study once for each value of one key."""
