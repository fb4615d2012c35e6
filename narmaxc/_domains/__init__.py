"""The terms that have no value for some arguments: denominators, roots, logarithms and tangents.

`hazards.py` finds and names them, and `outlook.py` warns of those that a model's ranges show to fail.
"""
