"""Population, from places, polygons or a raster."""
