"""Files and other libraries' objects, in and out; the rules for repeats and direction."""
