"""What several kinds of plugin need. It imports from none of them."""
