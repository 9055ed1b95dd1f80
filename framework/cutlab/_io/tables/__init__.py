"""The one table reader. Graphs, streams, points and capacities are built on it."""
