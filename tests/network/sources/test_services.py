import gzip
import json
import shutil
import ssl
import subprocess
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from geochps import __version__
from geochps.errors import InputError
from geochps.network.sources import retrying, services
from geochps.network.sources.download import download_around, download_place
from geochps.storage import settings
from tests.network.sources.loopback import BOUNDS, NODES, VILLAGE, WAY, cached, go_offline, reply

FAILURES = {
    "429": reply(b"slow down", 429),
    "504": reply(b"busy", 504),
    "partial": reply(VILLAGE | {"remark": "runtime error: Query timed out"}),
    "lack their nodes": reply({"elements": [NODES[0], WAY]}),
    "broke off": reply(VILLAGE, cut=True),
    "hung up": lambda handler: None,
    "not JSON": reply(b"<html>Sign in to this network</html>"),
    "not OpenStreetMap data": reply({"error": 1}),
}


@pytest.mark.parametrize("cause", FAILURES)
def test_retries_are_bounded_and_nothing_partial_is_kept(server, cause):
    server.overpass = [FAILURES[cause]]
    with pytest.raises(InputError, match=f"{cause}.*--network"):
        download_around(BOUNDS, "drive")
    waits = [30, 30] if cause.isdecimal() else [5, 15]
    assert (len(server.requests), server.waits, cached()) == (3, waits, [])


@pytest.mark.parametrize("cause", ["429", "504", "not JSON"])
def test_the_look_up_is_bounded_too(server, cause):
    server.nominatim = [FAILURES[cause]]
    with pytest.raises(InputError, match=f"look up 'Porto'.*{cause}.*--network"):
        download_place("Porto", "drive")
    assert len(server.asked) == 3


def test_a_refusal_or_no_network_is_not_retried(server):
    server.overpass = [reply(b"", 403)]
    with pytest.raises(InputError, match=r"403.*--network"):
        download_around(BOUNDS, "drive")
    assert server.waits == []
    go_offline(server)
    with pytest.raises(InputError, match=r"cannot be reached.*--network"):
        download_around(BOUNDS, "drive")
    assert server.waits == [pytest.approx(30, abs=20)]  # the rest of the pause after the refusal


@pytest.mark.parametrize("trickles", [False, True])
def test_a_download_has_a_deadline(server, monkeypatch, trickles):
    over = threading.Event()

    def stall(handler):
        if trickles:
            reply(b"", Content_Length=10**6)(handler)
        while not over.wait(0.02):
            if trickles:
                handler.wfile.write(b" ")

    server.overpass = [stall]
    monkeypatch.setattr(retrying, "DEADLINE_S", 0.3)
    try:
        with pytest.raises(InputError, match="--network"):
            download_around(BOUNDS, "drive")
    finally:
        over.set()
    assert server.waits == []


def test_a_busy_server_gets_the_time_that_it_asks_for(server):
    later = format_datetime(datetime.now(UTC) + timedelta(seconds=150), usegmt=True)
    server.overpass = [
        reply(b"", 429, Retry_After=45),
        reply(b"", 503, Retry_After=later),
        reply(b"", 307, Location="/moved/interpreter"),
        reply(gzip.compress(json.dumps(VILLAGE).encode(), mtime=0), Content_Encoding="gzip"),
    ]
    assert len(download_around(BOUNDS, "drive").tail) == 1
    assert server.waits == [45, pytest.approx(150, abs=60)]


def test_a_long_pause_is_neither_sat_out_nor_cut_short(server):
    server.overpass = [reply(b"", 429, Retry_After=3600)]
    for cause in ("429", "asked for a pause"):
        with pytest.raises(InputError, match=f"{cause}.*in 60 minutes"):
            services.ask_overpass("")
    assert (len(server.requests), server.waits) == (1, [])


def test_look_ups_are_a_second_apart_and_name_the_program(server, monkeypatch):
    monkeypatch.setattr(retrying.time, "monotonic", lambda: sum(server.waits))
    for _ in range(3):
        services.ask_nominatim("Porto")
    assert server.waits == [1, 1]
    assert {head["User-Agent"] for _, head in server.requests} == {f"geochps/{__version__}"}


@pytest.mark.parametrize("ending", ["", "/", "/interpreter", "/interpreter/", "/interpreter?key=1"])
def test_an_address_may_end_in_the_name_of_the_service(server, monkeypatch, ending):
    monkeypatch.setenv("GEOCHPS_OVERPASS_URL", settings.overpass_url() + ending)
    monkeypatch.setenv("GEOCHPS_NOMINATIM_URL", settings.nominatim_url() + "/search")
    assert (services.ask_overpass(""), services.ask_nominatim("Porto")) == (VILLAGE["elements"], [])
    overpass, nominatim = (path for path, _ in server.requests)
    assert overpass == "/api/interpreter" + ("?key=1" if "?" in ending else "")
    assert nominatim.startswith("/search?")


def test_an_address_needs_its_scheme_and_keeps_its_password(server, monkeypatch):
    monkeypatch.setenv("GEOCHPS_OVERPASS_URL", f"me:secret@127.0.0.1:{server.server_port}/api")
    with pytest.raises(InputError, match="GEOCHPS_OVERPASS_URL with https://") as refusal:
        services.ask_overpass("")
    assert "secret" not in str(refusal.value)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_a_certificate_failure_is_named_and_its_remedy_works(server, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    making = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=test"
    files = ["-keyout", key, "-out", certificate, "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(["openssl", *making.split(), *files], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)

    def accept_securely():
        connection, address = server.socket.accept()
        return context.wrap_socket(connection, server_side=True), address

    server.get_request = accept_securely
    monkeypatch.setenv("GEOCHPS_OVERPASS_URL", settings.overpass_url().replace("http", "https"))
    with pytest.raises(InputError, match=r"certificate could not be verified.*REQUESTS_CA_BUNDLE"):
        services.ask_overpass("")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "missing.pem"))
    with pytest.raises(InputError, match="file of certificates is missing"):
        services.ask_overpass("")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    assert services.ask_overpass("") == VILLAGE["elements"]
