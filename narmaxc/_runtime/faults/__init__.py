"""Which term made a run stop being finite. That is worked out afterwards, so the step itself checks nothing.

`journal.py` takes the run again up to the sample, and `trace.py` works through that sample in Python.
"""
