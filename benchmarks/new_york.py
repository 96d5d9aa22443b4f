"""The New York road graph, whole or in part."""

from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra


def path_in(data: Path) -> Path:
    return data / "new_york" / "NY.gr.gz"


def arcs_of(path: Path) -> sparse.csr_array:
    """Read without geochps, so that it can serve as a check."""
    arcs = np.loadtxt(path, comments=("c", "p"), usecols=(1, 2, 3))
    arcs = arcs[np.argsort(arcs[:, 2], kind="stable")]
    arcs = arcs[np.unique(arcs[:, :2], axis=0, return_index=True)[1]]  # the least of parallel arcs
    tail, head = arcs[:, :2].astype(np.int32).T - 1
    return sparse.csr_array((arcs[:, 2], (tail, head)))


def nearest_nodes(graph: sparse.csr_array, count: int) -> np.ndarray:
    """The neighbourhood of the middle node."""
    return np.sort(np.argsort(dijkstra(graph, indices=graph.shape[0] // 2))[:count])


def write_dimacs(graph: sparse.csr_array, path: Path) -> Path:
    arcs = graph.tocoo()
    rows = np.column_stack([arcs.row + 1, arcs.col + 1, arcs.data])
    np.savetxt(path, rows, "a %d %d %d", header=f"p sp {graph.shape[0]} {arcs.nnz}", comments="")
    return path
