"""What can be known of a model's noise-free dynamics: its steady states, poles and gains.

Nothing here raises or warns. What has no value is None or infinite.
"""
