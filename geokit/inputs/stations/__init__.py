"""Station lists, read into the standard columns."""
