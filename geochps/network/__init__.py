"""Streets from any source become one compact directed graph; snapping; shortest paths."""
