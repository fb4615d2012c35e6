"""Judging methods against Monte Carlo, and models against measurements."""
