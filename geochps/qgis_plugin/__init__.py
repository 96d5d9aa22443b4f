"""The QGIS plugin, which `geochps qgis-plugin` packs as `geochps_qgis`.

It runs in QGIS's own Python, which is 3.7 at the oldest, and imports nothing from geochps.
"""

from typing import Any


def classFactory(iface: Any) -> Any:  # noqa: N802
    from .provider import Plugin

    return Plugin()
