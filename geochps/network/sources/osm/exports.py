"""Files that are no plain snapshot: an editor's save, a history, or an export from Overpass.

osmium would read their deleted ways and old versions as streets, and a cut-off reply as whole.
They are small, so they are read element by element.
"""

import json
import re
from collections.abc import Iterable, Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element as Markup
from xml.etree.ElementTree import iterparse

import osmium

from geochps.errors import InputError
from geochps.network.sources.osm.extract import Element
from geochps.network.sources.osm.narrow_paths import OsmiumSource

_CHUNK_BYTES = 1 << 22
_KINDS = {"n": "node", "w": "way", "r": "relation"}
_ODD_ATTRIBUTE = re.compile(rb"""action\s*=\s*["']delete|visible\s*=\s*["']false""")
_ODD_ELEMENT = re.compile(rb"<(?:remark|osmChange|nd\s[^>]*lat\s*=)")
_START = re.compile(rb"""<([nwr])(?:ode|ay|elation)\s(?:[^>]*?\s)??id\s*=\s*["'](-?\d+)""")


def is_odd_xml(stream: IO[bytes]) -> bool:
    """Whether anything is deleted, comes twice in a row, has its places inline, or is a remark."""
    rest, last = b"", list[tuple[bytes, bytes]]()
    while chunk := stream.read(_CHUNK_BYTES):
        text = rest + chunk.replace(b"\0", b"")  # which leaves the markup of UTF-16 legible
        end = max(text.rfind(b"<"), len(text) - _CHUNK_BYTES, 0)
        text, rest = text[:end], text[end:]
        may_be_deleted = b"delete" in text or b"false" in text
        if _ODD_ELEMENT.search(text) or (may_be_deleted and _ODD_ATTRIBUTE.search(text)):
            return True
        starts = last + _START.findall(text)
        if len(set(starts)) < len(starts):
            return True
        last = starts[-1:]
    return False


def xml_elements(stream: IO[bytes], label: str) -> list[Element]:
    return _standing(_xml_versions(stream, label))


def json_elements(stream: IO[bytes], label: str) -> list[Element]:
    reply = json.load(stream)
    _check_remark(reply.get("remark"), label)
    versions = [part for each in reply["elements"] for part in (each, *_inline_ways(each))]
    return _standing(versions)


def history_elements(source: OsmiumSource) -> list[Element]:
    def versions() -> Iterator[Element]:
        for each in osmium.FileProcessor(source):
            element: dict[str, Any] = {"type": _KINDS.get(each.type_str()), "id": each.id}
            if isinstance(each, osmium.osm.Node) and each.location.valid():
                element |= {"lon": each.lon, "lat": each.lat}
            elif isinstance(each, osmium.osm.Way):
                element["nodes"] = [node.ref for node in each.nodes]
            elif isinstance(each, osmium.osm.Relation):
                element["members"] = [
                    {"type": m.type, "ref": m.ref, "role": m.role} for m in each.members
                ]
            if isinstance(each, osmium.osm.OSMObject):
                state = {"version": each.version, "visible": each.visible}
                yield element | state | {"tags": dict(each.tags)}

    return _standing(versions())


def _standing(versions: Iterable[Element]) -> list[Element]:
    """The last version of each element, unless that is its deletion."""
    latest: dict[tuple[str, int], Element] = {}
    for element in versions:
        key = element["type"], element["id"]
        if key not in latest or _recency(element) >= _recency(latest[key]):
            latest[key] = element
    return [element for element in latest.values() if element.get("visible", True)]


def _recency(element: Element) -> tuple[int, bool, bool]:
    return element.get("version", 0), not element.get("visible", True), bool(element.get("tags"))


def _xml_versions(stream: IO[bytes], label: str) -> Iterator[Element]:
    in_deletion = False
    for event, markup in iterparse(stream, ("start", "end")):
        if markup.tag == "delete":
            in_deletion = event == "start"
        elif event == "end" and markup.tag == "remark":
            _check_remark(markup.text, label)
        elif event == "end" and markup.tag in _KINDS.values():
            element = _from_markup(markup)
            element["visible"] &= not in_deletion
            yield from (element, *_inline_ways(element))
            markup.clear()


def _from_markup(markup: Markup) -> dict[str, Any]:
    return {
        "type": markup.tag,
        "id": int(markup.attrib["id"]),
        "version": int(markup.get("version", 0)),
        "visible": markup.get("visible") != "false" and markup.get("action") != "delete",
        "tags": {tag.attrib["k"]: tag.get("v", "") for tag in markup.findall("tag")},
        **_place(markup),
        "nodes": [int(node.attrib["ref"]) for node in markup.findall("nd")],
        "geometry": [_place(node) for node in markup.findall("nd")],
        "members": [
            {"role": "", **member.attrib, "ref": int(member.attrib["ref"])}
            | {"geometry": [_place(node) for node in member.findall("nd")]}
            for member in markup.findall("member")
        ],
    }


def _place(markup: Markup) -> dict[str, float]:
    return {key: float(markup.attrib[key]) for key in ("lon", "lat") if "lat" in markup.attrib}


def _inline_ways(relation: Element) -> Iterator[Element]:
    """`out geom` draws a multipolygon's ways inside it, with no ids for their points."""
    if relation.get("tags", {}).get("type") == "multipolygon":
        for member in relation.get("members", ()):
            if geometry := member.get("geometry"):
                nodes = [-(member["ref"] << 16 | 1 << 60) - at for at in range(len(geometry))]
                way = {"type": "way", "id": member["ref"], "version": -1}
                yield way | {"nodes": nodes, "geometry": geometry}


def _check_remark(remark: str | None, label: str) -> None:
    """Overpass reports a time-out or a lack of memory so, after whatever it had found by then."""
    if remark and "error" in str(remark).lower():
        raise InputError(
            f"{label} is only part of a reply from Overpass, which ends: "
            f'"{str(remark).strip()[:200]}" Download it again, with a smaller area or a longer '
            "time-out."
        )
