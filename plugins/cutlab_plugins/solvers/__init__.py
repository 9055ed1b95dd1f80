"""Algorithms for flows and cuts."""
