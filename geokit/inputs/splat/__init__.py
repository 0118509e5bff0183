"""The files in which SPLAT! keeps a site and its radio parameters."""
