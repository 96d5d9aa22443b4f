"""Nominatim and Overpass, played on loopback. Pauses are recorded, and take no time."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import unquote_plus

import osmnx
import pytest

from geochps.network.sources import retrying
from geochps.storage import settings
from tests.network.towns import place

BOUNDS = (10, 0, 10.01, 0.01)
NODES = [{"type": "node", "id": n, "lon": place(n)[0], "lat": place(n)[1]} for n in (1, 2)]
WAY = {"type": "way", "id": 1, "nodes": [1, 2], "tags": {"highway": "service"}}
VILLAGE = {"elements": [*NODES, WAY]}


def reply(body, status=200, *, cut=False, **headers):
    content = body if isinstance(body, bytes) else json.dumps(body).encode()

    def send(handler):
        handler.send_response(status)
        for name, value in {"Content_Length": len(content), **headers}.items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        handler.wfile.write(content[: len(content) // 2] if cut else content)

    return send


class Handler(BaseHTTPRequestHandler):
    """Plays a service's replies in order, and the last one for ever."""

    def play(self, replies):
        self.server.requests.append((self.path, self.headers))
        (replies.pop(0) if len(replies) > 1 else replies[0])(self)

    def do_GET(self):
        self.server.asked.append(self.path)
        self.play(self.server.nominatim)

    def do_POST(self):
        query = self.rfile.read(int(self.headers["Content-Length"])).decode()
        self.server.asked.append(unquote_plus(query))
        self.play(self.server.overpass)

    def log_message(self, *args):
        pass


@contextmanager
def serving():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.requests, server.waits = [], [], []
        server.nominatim, server.overpass = [reply([])], [reply(VILLAGE)]
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def server(monkeypatch):
    with serving() as server:
        monkeypatch.setenv("GEOCHPS_NOMINATIM_URL", server.url)
        monkeypatch.setenv("GEOCHPS_OVERPASS_URL", f"{server.url}/api")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        clock = SimpleNamespace(
            monotonic=lambda: time.monotonic() + sum(server.waits), sleep=server.waits.append
        )
        monkeypatch.setattr(retrying, "time", clock)
        monkeypatch.setattr(retrying, "_not_before", {})
        monkeypatch.setattr(osmnx._nominatim, "time", SimpleNamespace(sleep=lambda _: None))
        yield server


def go_offline(server):
    server.shutdown()
    server.server_close()


def cached():
    return [path for path in settings.cache_folder().rglob("*") if path.is_file()]
