"""Making a model fit its floating-point type. docs/accuracy.md gives the reasons.

`region.py` says where the model will run, and `estimate.py` whether rounding could matter there. If so,
`forms.py` offers other realisations of it, `trial.py` measures each, and `choice.py` takes the cheapest
that serves.
"""
