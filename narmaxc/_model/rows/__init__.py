"""The rows of the table of functions, which `_model/functions.py` puts together."""
