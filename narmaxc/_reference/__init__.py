"""The methods done numerically, a sample at a time. It shares no code with the compiler it checks.

It computes in 70 decimal digits, so that it stays right on a slow plant where float64 does not.
"""
