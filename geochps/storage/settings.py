"""Settings that come from the environment, and from osmnx's."""

import os
import sys
from pathlib import Path

import platformdirs

PUBLIC_URLS = {
    "overpass_url": "https://overpass-api.de/api",
    "nominatim_url": "https://nominatim.openstreetmap.org/",
}


def cache_folder() -> Path:
    """Where downloads are kept."""
    return Path(os.environ.get("GEOCHPS_CACHE_DIR") or platformdirs.user_cache_dir("geochps"))


def of_osmnx(name: str) -> str:
    """osmnx is slow to load, and a program that has not loaded it has set nothing in it."""
    return str(getattr(sys.modules.get("osmnx.settings"), name, PUBLIC_URLS.get(name, "")))


def overpass_url() -> str:
    return os.environ.get("GEOCHPS_OVERPASS_URL") or of_osmnx("overpass_url")


def nominatim_url() -> str:
    return os.environ.get("GEOCHPS_NOMINATIM_URL") or of_osmnx("nominatim_url")


def orlib_url() -> str:
    """The folder that holds pmed1.txt to pmed40.txt."""
    default = "https://people.brunel.ac.uk/~mastjjb/jeb/orlib/files/"
    return os.environ.get("GEOCHPS_ORLIB_URL") or default
