"""Building, loading and running a Program from Python."""
