"""From entries to a graph: matrices, other libraries' graphs, and the rules for repeats."""
