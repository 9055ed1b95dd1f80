"""Taking a plan through the workers into the store."""
