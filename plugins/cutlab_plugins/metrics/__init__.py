"""Measurements of a sample against its graph."""
