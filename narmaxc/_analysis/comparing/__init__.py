"""The steps of `compare`.

`stretches` or `made_up` lays out a `trial`, `truth` finds its Monte Carlo mean, `bench` measures each method
against that, and `recommendation` chooses among them. The other modules supply reasons.
"""
