"""What the results look like. Matplotlib is an extra, and is imported only when something is drawn."""
