"""The store, the table, summaries, scoreboards and the report."""
