"""A QGIS Processing provider that runs the geokit command. It holds no physics.

It runs in QGIS's own Python, from 3.9 on, and needs nothing but QGIS. `geokit qgis-plugin` adds
metadata.txt, forms.json and installation.json.
"""

from typing import Any


def classFactory(_interface: Any) -> Any:
    from .provider import Plugin

    return Plugin()
