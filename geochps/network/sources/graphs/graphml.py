"""Read and write street graphs in the GraphML that osmnx uses."""

import io
import warnings
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx

from geochps.errors import InputError
from geochps.network import street_limits
from geochps.network.scenery import Scenery
from geochps.network.sources.compression import unpacked
from geochps.network.sources.graphs.attachments import attachments
from geochps.network.sources.graphs.graph_export import as_graph
from geochps.network.sources.links import Links

# The graph attribute that marks a file of ours, and says which mode its streets were chosen for.
MODE_ATTRIBUTE = "geochps_mode"


def read_graphml(path: Path, packing: str) -> Any:
    """The file's networkx graph. osmnx saves every value as text, and so it comes back."""
    try:
        with unpacked(path, packing) as stream:
            content = stream.read(street_limits.MAX_GRAPHML_BYTES + 1)
        if len(content) > street_limits.MAX_GRAPHML_BYTES:
            raise InputError(
                f"{path.name} holds more than {street_limits.MAX_GRAPHML_BYTES / 1e6:,.0f} MB of "
                "GraphML, which is the limit. Use an .osm.pbf extract of the region instead."
            )
        with warnings.catch_warnings(action="ignore"):  # about keys with no declared type
            graph = nx.read_graphml(io.BytesIO(content), force_multigraph=True)
    except InputError:
        raise
    except (
        *(ParseError, nx.NetworkXError, OSError, EOFError, zlib.error),
        *(ValueError, LookupError, TypeError, AttributeError),  # networkx checks little
    ) as error:
        raise InputError(
            f"{path.name} is damaged, cut short or not GraphML ({error}). "
            "Save or fetch it again; it must be in the encoding that it declares."
        ) from error
    for key, value in graph.graph.get("edge_default", {}).items():
        for *_, attributes in graph.edges(data=True):
            attributes.setdefault(key, value)
    return graph


def write_graphml(
    links: Links, tags: Sequence[Mapping[str, Any]], scenery: Scenery, mode: str, path: Path
) -> None:
    """Save the segments, each with its way's tags, as a simplified osmnx graph."""
    graph = as_graph(links, links.node_lonlat, links.lines, tags, links.restrictions)
    graph.graph |= attachments(links.restrictions, links.broken_restrictions, scenery)
    graph.graph |= {MODE_ATTRIBUTE: mode, "simplified": "True"}
    nx.set_node_attributes(graph, links.obstacles)
    for *_, attributes in (*graph.nodes(data=True), *graph.edges(data=True)):
        attributes.update({key: str(value) for key, value in attributes.items()})
    nx.write_graphml(graph, path)
