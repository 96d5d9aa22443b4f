"""Requests that osmnx sends, under its user's settings, and whose replies we read ourselves.

Left alone, osmnx retries a busy server for ever, polls its status, uses partial replies, writes
./cache and patches the process's name look-up. So a response hook takes each reply before osmnx
sees it. No other module touches osmnx's private names.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import ModuleType
from typing import Any

import osmnx
import requests
from osmnx import _http, _overpass

from geochps import __version__
from geochps.errors import InputError
from geochps.storage.settings import PUBLIC_URLS

Call = Callable[[], object]

_GRACE = 1.05  # over the query's own time limit, so that Overpass's report of a time-out arrives
_CREDENTIALS = {"auth", "cert", "cookies", "params"}
_SET_BY_OSMNX = {"data", "headers", "method", "timeout", "url"}


class _Received(Exception):  # noqa: N818
    """Carries a reply's body out through osmnx."""


def search(place: str) -> Call:
    return partial(osmnx.geocode_to_gdf, place, which_result=40)  # asks for so many matches


def query(statements: str) -> Call:
    """No public function asks for streets together with their turn restrictions and land."""
    try:
        data = OrderedDict(data=f"{_overpass._make_overpass_settings()};{statements}")
    except (LookupError, ValueError, AttributeError) as error:
        raise InputError(
            "osmnx.settings.overpass_settings must be text whose only fields are {timeout} and "
            '{maxsize}, such as [out:json][timeout:{timeout}][date:"2020-01-01T00:00:00Z"].'
        ) from error
    return partial(_overpass._overpass_request, data)


def send(
    call: Call, url: str, read: Callable[[requests.Response], bytes], at_most_s: float
) -> bytes:
    """Have osmnx make its one request to this endpoint. Callers take turns."""
    theirs, thread = osmnx.settings, threading.get_ident()
    own_servers = {
        name: _server(address)
        for name, public in PUBLIC_URLS.items()
        if _server(address := getattr(theirs, name)) != _server(public)
    }
    is_foreign = own_servers and _server(url) not in own_servers.values()
    is_search = url.partition("?")[0].endswith("/search")
    left_out = _SET_BY_OSMNX.union(_CREDENTIALS if is_foreign else (), ["params"] * is_search)
    keywords = {key: value for key, value in theirs.requests_kwargs.items() if key not in left_out}

    def take(reply: requests.Response, **_: Any) -> None:
        is_followed = reply.is_redirect and keywords.get("allow_redirects", True)
        if not is_followed and threading.get_ident() == thread:
            with reply:
                raise _Received(read(reply))

    hooks = (keywords.get("hooks") or {}).get("response") or []
    hooks = [hooks, take] if callable(hooks) else [*hooks, take]
    ours = {
        # osmnx appends the endpoint's name. After a #, that is not sent, and a query survives.
        "nominatim_url" if is_search else "overpass_url": f"{url}#",
        "overpass_rate_limit": False,
        "use_cache": False,
        "requests_timeout": min((theirs.requests_timeout or at_most_s) * _GRACE, at_most_s),
        "requests_kwargs": keywords | {"hooks": {"response": hooks}, "stream": True},
    }
    if own_servers.get("nominatim_url", _server(url)) != _server(url):
        ours["nominatim_key"] = None
    if theirs.http_user_agent.startswith("OSMnx Python package"):  # the policies want our name
        ours["http_user_agent"] = f"geochps/{__version__}"
    try:
        with _replaced(theirs, ours), _replaced(_http, {"_config_dns": lambda _: None}):
            call()
    except _Received as received:
        return received.args[0]
    raise AssertionError("osmnx made no request")


def host_of(url: str) -> str:
    """An address may hold a password or a key, which no message should repeat."""
    return url.strip().split("//")[-1].split("/")[0].split("?")[0].split("@")[-1]


def _server(url: str) -> tuple[bool, str]:
    return url.strip().lower().startswith("https:"), host_of(url).lower()


@contextmanager
def _replaced(module: ModuleType, values: dict[str, Any]) -> Iterator[None]:
    before = {name: getattr(module, name) for name in values}
    try:
        vars(module).update(values)
        yield
    finally:
        vars(module).update(before)
