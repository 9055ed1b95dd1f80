"""From a results table to summaries, figures, a page, and comparisons."""
