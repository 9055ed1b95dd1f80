"""From lines of text to fields, numbers and names."""
