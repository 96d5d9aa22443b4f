"""One question to a web service, within its usage policy and within a deadline."""

import json
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple, TypeVar

import requests
import urllib3

from geochps import progress
from geochps.errors import InputError
from geochps.network import street_limits
from geochps.network.sources.osmnx_requests import Call, host_of, send

DEADLINE_S = 600.0  # for one question, with its retries
RETRY_WAITS_S = (5.0, 15.0)
PAUSE_AFTER_REFUSAL_S = 30.0  # Overpass's policy, after any HTTP error
LONGEST_WAIT_S = 180.0
BETWEEN_REQUESTS_S = 1.0  # Nominatim's policy

USE_A_FILE = (
    "Or give `network` a street file, such as an .osm.pbf extract from download.geofabrik.de."
)

T = TypeVar("T")
# The policies bind the whole process: one request at a time, and none before its pause is over.
_one_at_a_time = threading.Lock()
_not_before: dict[str, float] = {}


class WebService(NamedTuple):
    url: str
    setting: str  # where the user names its address


class ReplyError(Exception):
    """No usable reply. One with a remedy is lasting; otherwise the next attempt may do better."""

    def __init__(self, reason: str, remedy: str = "", pause_s: float = 0) -> None:
        super().__init__(reason)
        self.remedy, self.pause_s = remedy, pause_s


def ask(service: WebService, task: str, read: Callable[[Any], T], request: Callable[[], Call]) -> T:
    host = host_of(service.url)
    with _one_at_a_time:
        deadline = time.monotonic() + DEADLINE_S
        wait_s = _not_before.get(service.url, -math.inf) - time.monotonic()
        failure = ReplyError("it has asked for a pause")
        for usual_wait_s in (*RETRY_WAITS_S, 0, None):
            if usual_wait_s is None or wait_s > min(LONGEST_WAIT_S, deadline - time.monotonic()):
                break
            if wait_s > BETWEEN_REQUESTS_S:
                progress.stage(f"Trying {host} again in {wait_s:.0f} s, because {failure}")
            if wait_s > 0:
                time.sleep(wait_s)
            pause_s = BETWEEN_REQUESTS_S
            try:
                return read(_parse(_send(service, deadline, request())))
            except ReplyError as error:
                failure, pause_s = error, max(pause_s, error.pause_s)
            finally:
                _not_before[service.url] = time.monotonic() + pause_s
            if failure.remedy:
                break
            wait_s = max(usual_wait_s, pause_s)
    when = f"in {math.ceil(wait_s / 60):,} minutes" if wait_s > 60 else "in a few minutes"
    remedy = failure.remedy or f"Try again {when}."
    raise InputError(f"Could not {task} at {host}: {failure}. {remedy} {USE_A_FILE}")


def _send(service: WebService, deadline: float, call: Call) -> bytes:
    def read(reply: requests.Response) -> bytes:
        if not reply.ok:
            raise _refusal(reply, service)
        return _receive(reply, deadline)

    try:
        return send(call, service.url, read, max(deadline - time.monotonic(), 0.1))
    except requests.ReadTimeout:
        raise ReplyError("it did not answer in time") from None
    except (OSError, urllib3.exceptions.LocationValueError) as error:
        raise _no_connection(error, service) from None


def _no_connection(error: Exception, service: WebService) -> ReplyError:
    if isinstance(error, requests.exceptions.SSLError) and "certificate" in str(error).lower():
        return ReplyError(
            "its certificate could not be verified",
            "Check this computer's clock. If your network inspects secure traffic, set "
            "REQUESTS_CA_BUNDLE to a file with your organisation's root certificate.",
        )
    if isinstance(error, requests.exceptions.SSLError):
        return ReplyError(
            "no secure connection could be agreed (TLS)", "Check that it serves https."
        )
    if isinstance(error, requests.exceptions.ProxyError):
        return ReplyError("the proxy did not pass the request on", "Check HTTPS_PROXY.")
    if isinstance(error, ValueError):
        return ReplyError("that is no web address", f"Start {service.setting} with https://.")
    if "certificate bundle" in str(error):
        return ReplyError("the file of certificates is missing", "Check REQUESTS_CA_BUNDLE.")
    if "Connection aborted" in str(error):
        return ReplyError("it hung up without an answer")
    return ReplyError("it cannot be reached", "Check the connection and the address.")


def _refusal(reply: requests.Response, service: WebService) -> ReplyError:
    reason = f"it answered {reply.status_code} {reply.reason}"
    pause_s = max(PAUSE_AFTER_REFUSAL_S, _asked_pause_s(reply.headers.get("Retry-After", "")))
    if reply.status_code in (408, 429) or reply.status_code >= 500:
        return ReplyError(reason, pause_s=pause_s)
    return ReplyError(reason, f"Check the address, or name another in {service.setting}.", pause_s)


def _asked_pause_s(retry_after: str) -> float:
    """The header holds seconds or a date."""
    if retry_after.strip().isdecimal():
        return min(float(retry_after), 1e6)
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    return 0


def _receive(reply: requests.Response, deadline: float) -> bytes:
    body = bytearray()
    try:
        # read1 returns whatever has come, so a trickle cannot outlast the deadline.
        while chunk := reply.raw.read1(1 << 20, decode_content=True):
            body += chunk
            progress.update(f"{len(body) / 1e6:,.1f} MB received")
            if time.monotonic() > deadline:
                raise ReplyError(f"its reply took more than {DEADLINE_S:g} s")
            if len(body) > street_limits.MAX_REPLY_BYTES:
                raise InputError(
                    f"The download passed {street_limits.MAX_REPLY_BYTES / 1e6:,.0f} MB, which is "
                    f"the limit. Choose a smaller area. {USE_A_FILE}"
                )
    except urllib3.exceptions.HTTPError as error:
        raise ReplyError("its reply broke off") from error
    return bytes(body)


def _parse(body: bytes) -> Any:
    try:
        return json.loads(body)
    except ValueError as error:
        raise ReplyError("its reply is cut short or is not JSON") from error
