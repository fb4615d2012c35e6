"""Fixed point: a pass from scheduled code to code on int32, in which each value has its own binary point.

The inputs and the state are saturated to their ranges. Interval arithmetic on the integers themselves then
proves that nothing between them overflows.
"""
