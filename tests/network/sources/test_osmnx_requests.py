"""What a program has set in osmnx holds for our downloads, and is as it was afterwards."""

import copy
import socket
import threading
from contextlib import nullcontext
from urllib.parse import parse_qs, urlsplit

import osmnx
import pytest
import shapely

from geochps.errors import InputError
from geochps.network.sources import services
from geochps.network.sources.download import download_around, download_place
from tests.network.sources.loopback import BOUNDS, NODES, WAY, cached, reply, serving

OUTLINE = shapely.geometry.mapping(shapely.box(9.99, -0.01, 10.02, 0.02))
MATCH = [{"display_name": "Harbour", "importance": 1, "geojson": OUTLINE}]
PASSWORD = "Basic bWU6c2VjcmV0"  # me:secret


@pytest.fixture
def configure(server, monkeypatch):
    server.nominatim = [reply(MATCH)]

    def set_in_osmnx(**values):
        for name, value in values.items():
            monkeypatch.setattr(osmnx.settings, name, value)

    return set_in_osmnx


@pytest.fixture
def own(configure):
    """A second server, which osmnx is set up for."""
    with serving() as own:
        own.nominatim = [reply(MATCH)]
        configure(overpass_url=f"{own.url}/api", nominatim_url=own.url, nominatim_key="k1")
        credentials = {"auth": ("me", "secret"), "cookies": {"token": "t"}, "params": {"pin": 7}}
        configure(requests_kwargs=credentials)
        yield own


def secrets(server):
    return [
        ("key=k1" in path, headers["Authorization"], headers["Cookie"])
        for path, headers in server.requests
    ]


def test_the_users_servers_get_their_credentials(own, server, monkeypatch):
    monkeypatch.delenv("GEOCHPS_OVERPASS_URL")
    monkeypatch.delenv("GEOCHPS_NOMINATIM_URL")
    download_place("Harbour", "drive")
    assert secrets(own) == [(True, PASSWORD, "token=t"), (False, PASSWORD, "token=t")]
    assert (own.requests[1][0], server.requests) == ("/api/interpreter?pin=7", [])
    own.overpass = [reply(b"", 404)]
    with pytest.raises(InputError, match=r"name another in osmnx\.settings\.overpass_url"):
        download_around(BOUNDS, "drive")


def test_the_variables_win_and_get_no_other_servers_credentials(own, server, monkeypatch):
    download_place("Harbour", "drive")
    assert (secrets(server), own.requests) == ([(False, None, None)] * 2, [])
    assert server.requests[1][0] == "/api/interpreter"
    monkeypatch.setenv("GEOCHPS_NOMINATIM_URL", f"{own.url}/v2/search?format=json&token=1")
    services.ask_nominatim("Harbour")
    assert secrets(own) == [(True, PASSWORD, "token=t")]
    sent = urlsplit(own.requests[0][0])
    assert (sent.path, parse_qs(sent.query)["token"]) == ("/v2/search", ["1"])


def test_credentials_for_no_server_in_particular_go_to_the_variables(configure, server):
    configure(nominatim_key="k1", requests_kwargs={"auth": ("me", "secret"), "timeout": 5})
    services.ask_nominatim("Harbour")
    assert secrets(server) == [(True, PASSWORD, None)]


def test_headers_limits_hooks_and_proxies_hold(configure, server, monkeypatch):
    seen = []
    monkeypatch.delenv("no_proxy")
    with serving() as proxy:
        proxy.nominatim = [reply(MATCH)]
        hooks = {"response": lambda response, **_: seen.append(response.status_code)}
        configure(http_user_agent="acme", http_referer="ops", http_accept_language="pt")
        configure(requests_timeout=77, overpass_memory=123)
        configure(requests_kwargs={"proxies": {"http": proxy.url}, "hooks": hooks})
        download_place("Harbour", "drive")
    sent = {(h["User-Agent"], h["Referer"], h["Accept-Language"]) for _, h in proxy.requests}
    assert (sent, seen, server.requests) == ({("acme", "ops", "pt")}, [200, 200], [])
    assert proxy.requests[1][0] == f"{server.url}/api/interpreter"
    assert proxy.asked[1].startswith("data=[out:json][timeout:77][maxsize:123];way[")


def test_the_users_time_out_ends_a_silence(configure, server):
    over = threading.Event()
    server.overpass = [lambda handler: over.wait(20)]
    configure(requests_timeout=0.05)
    with pytest.raises(InputError, match="did not answer in time"):
        download_around(BOUNDS, "drive")
    over.set()
    assert server.waits == [5, 15]


def test_each_date_has_its_own_streets_and_its_own_cache(configure, server):
    def name_in(year, timeout="{timeout}"):
        day = f'[date:"{year}-01-01T00:00:00Z"]' if year else ""
        configure(overpass_settings=f"[out:json][timeout:{timeout}]{day}")
        streets = download_around(BOUNDS, "drive")
        assert (day in " ".join(streets.notes)) if year else not streets.notes
        return streets.name[0]

    named = [WAY | {"tags": WAY["tags"] | {"name": name}} for name in ("New", "Old", "Older")]
    server.overpass = [reply({"elements": [*NODES, way]}) for way in named]
    for timeout in ("{timeout}", 25):
        assert [name_in(year, timeout) for year in (0, 2019, 2012)] == ["New", "Old", "Older"]
    assert ['[date:"2019' in query for query in server.asked] == [False, True, False]


def test_another_language_or_server_is_not_served_from_the_cache(configure, server, monkeypatch):
    configure(overpass_url=f"{server.url}/api")
    monkeypatch.delenv("GEOCHPS_OVERPASS_URL")
    for entries, change in [
        (1, {}),
        (1, {"requests_timeout": 30, "http_user_agent": "acme", "overpass_memory": 9}),
        (2, {"http_accept_language": "cy"}),
        (3, {"overpass_url": f"{server.url}/mirror"}),
    ]:
        configure(**change)
        download_place("Harbour", "drive")
        assert (len(cached()), len(server.requests)) == (entries, 2 * entries)


def test_a_malformed_setting_is_named(configure):
    configure(overpass_settings="[out:json][date:{day}]")
    with pytest.raises(InputError, match=r"osmnx\.settings\.overpass_settings"):
        download_around(BOUNDS, "drive")


@pytest.mark.parametrize("status", [200, 429])
def test_osmnx_sends_and_leaves_no_trace(configure, server, status, tmp_path, monkeypatch):
    def state():
        values = {name: getattr(osmnx.settings, name) for name in osmnx.settings.__annotations__}
        return copy.deepcopy(values), socket.getaddrinfo, osmnx._http._config_dns

    logged = []
    monkeypatch.setattr(osmnx.utils, "log", lambda message, **_: logged.append(message.split()[0]))
    monkeypatch.chdir(tmp_path)
    configure(requests_kwargs={"hooks": {"response": []}})
    server.overpass = [reply({"elements": [*NODES, WAY]}, status)]
    before = state()
    with nullcontext() if status == 200 else pytest.raises(InputError, match="429"):
        download_place("Harbour", "drive")
    assert (state(), list(tmp_path.iterdir())) == (before, [])
    paths = [urlsplit(path).path for path, _ in server.requests]
    assert paths == ["/search"] + ["/api/interpreter"] * (1 if status == 200 else 3)
    assert (logged.count("Get"), logged.count("Post")) == (1, len(paths) - 1)
