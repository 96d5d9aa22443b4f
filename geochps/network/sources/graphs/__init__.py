"""Street graphs as osmnx and networkx hold them, and their GraphML files.

Takes a graph or a file. Gives `Streets`. Also makes a plan's graph, and the files of `fetch`.
"""
