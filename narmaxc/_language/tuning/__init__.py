"""A model opened for fitting: which of its numbers are free, and how new values are written back."""
