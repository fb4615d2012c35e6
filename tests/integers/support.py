"""Models with ranges, and their integer C built into a program."""

import narmaxc
from tests.support import STRICT, need_tool, run

SPRING = """
u in [-2.5, 2.5]
y in [-6, 6]
param a = 0.4 in [0, 1]
y[k] = 1.2*y[k-1] - 0.6*y[k-2] - 0.005*y[k-1]^3 + a*u[k-1] + e[k] + 0.3*e[k-1]
e ~ Normal(0, 0.1)
"""
# Several signals, an output that may be unmeasured, a parameter, and a lag that needs the ring.
SENSOR = """
u in [0, 2]
v in [-1, 1]
x in [-8, 8]
y in [-20, 20]
param g = 1 in [0.5, 2]
x[k] = 0.8*x[k-1] + 0.3*g*u[k-1] + 0.1*v[k-30] + w[k]
y[k] = x[k] + 0.1*x[k]^2 + e[k]
w ~ Normal(0, 0.1)
e ~ Normal(0, 0.05)
"""
# Slow, and so far from 0 that its ranges cannot hold rest.
OFFSET = """
u in [299, 303]
y in [1000, 1020]
param g = 0.1 in [0.05, 0.2]
y[k] = 1010 + 1.9*(y[k-1] - 1010) - 0.905*(y[k-2] - 1010) + 0.05*g*(u[k-1] - 301) + e[k]
e ~ Normal(0, 0.001)
"""


def generate(text, folder, name="m", **options):
    return narmaxc.generate(narmaxc.parse(text), folder, name=name, dtype="int32", **options)


def printed(folder, main, *command):
    """What a program prints that is made of `main` and every C file in the folder. It has no libm."""
    compiler, *flags = command or ("cc", *STRICT)
    (folder / "main.c").write_text(main)
    run(need_tool(compiler), *flags, *sorted(folder.glob("*.c")), "-o", folder / "main")
    return run(folder / "main").stdout
