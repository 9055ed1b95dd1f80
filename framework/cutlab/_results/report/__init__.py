"""One outline of a run, shown in the terminal, on a page, or as files for a paper."""
