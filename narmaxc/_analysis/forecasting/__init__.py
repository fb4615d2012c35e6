"""The parts of `forecast`, and of a prediction several steps ahead. All take their data a piece at a time."""
