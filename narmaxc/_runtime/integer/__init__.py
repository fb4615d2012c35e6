"""Quantised programs, run on ordinary numbers. Every value of an int32 is exact in float64."""
