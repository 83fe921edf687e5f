"""Road networks: the graph, how it is built, its zones and its shortest paths."""
