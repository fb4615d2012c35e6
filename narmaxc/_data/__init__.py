"""Measured data, from files as instruments and spreadsheets save them, to arrays in the model's order."""
