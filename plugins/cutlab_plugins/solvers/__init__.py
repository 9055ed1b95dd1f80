"""Solvers: flows between terminals, cuts of the whole graph, and multiway cuts."""
