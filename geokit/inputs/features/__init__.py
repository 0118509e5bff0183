"""Points, lines and polygons, from map files and from columns of coordinates."""
