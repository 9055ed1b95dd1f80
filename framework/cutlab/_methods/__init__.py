"""The public functions and their checks: strengths, cut error, samples, streams, solving."""
