"""The store, the table, summaries, figures and the page."""
