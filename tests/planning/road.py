"""One straight road at 60 km/h, on which every figure can be worked out in the head."""

import networkx as nx
import pandas as pd

DEGREES_PER_KM = 0.0089932


def road(length_km=20):
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    for km in range(length_km + 1):
        graph.add_node(km + 1, x=10 + km * DEGREES_PER_KM, y=0.0)
    for node in range(1, length_km + 1):
        for ends in ((node, node + 1), (node + 1, node)):
            graph.add_edge(*ends, length=1000.0, highway="residential", maxspeed="60")
    return graph


def at(*kms, **columns):
    return pd.DataFrame({"lon": [10 + km * DEGREES_PER_KM for km in kms], "lat": 0.0, **columns})
