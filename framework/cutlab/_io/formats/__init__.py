"""A module for each family of files: ``read_NAME(source)``, ``write_NAME(graph, path)``."""
