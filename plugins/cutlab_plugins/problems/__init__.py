"""Problems beyond a single cut."""
