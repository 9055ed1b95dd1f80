"""Other libraries' solvers, to compare with from a spec."""
