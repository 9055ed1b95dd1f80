"""Cuts of the whole graph: global, sparsest, balanced, and the cut tree."""
