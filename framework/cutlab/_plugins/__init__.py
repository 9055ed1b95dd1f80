"""Hooks, the discovery of plugins, their parameters, and digests of their code."""
