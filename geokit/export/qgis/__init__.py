"""A styled QGIS project, written without QGIS."""
