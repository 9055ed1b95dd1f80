"""The graph, its labels and edge arrays, its Laplacian, and the answers found on it."""
