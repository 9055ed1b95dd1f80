"""Maximum flows between a source and a sink."""
