"""Proven bounds on how far an integer run can be from the same run in exact arithmetic.

The difference of the two follows a linear recurrence. Its coefficients are slopes of the exact code, which
vary within intervals (`slopes.py`), and the roundings drive it. With each slope at the middle of its
interval, it has fixed gains (`gains.py`). If the slopes' variation feeds back less than it gets, the
difference is bounded (`feedback.py`). `proof.py` adds the start of a run.
"""
