"""Ways to give each edge a strength."""
