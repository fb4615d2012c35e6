"""Outputs that were not measured: which of them a sensor shows, and their values in a run's first rows."""
