"""Makes the zip of the QGIS plugin. The plugin's own code is in qgis_plugin/, and runs in QGIS."""
