"""Ways to choose and reweight edges."""
