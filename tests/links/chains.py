"""Chains of equations, and what they flatten to. The flattening is done on the text."""

import random
import re

import numpy as np

import narmaxc
from narmaxc._conditioning.probes import Probe, response
from narmaxc._driver import programs
from narmaxc._program.numbers import FLOAT32
from tests.random_models import NOISES


def flattened(text, keep=None):
    """Each link replaced by its equation in brackets. With `keep`, the other outputs' equations go."""
    equations = dict(re.findall(r"^(\w+)\[k\] = (.*)$", text, re.MULTILINE))
    link = re.compile(rf"\b({'|'.join(equations)})\[k\]")
    lines = []
    for line in text.splitlines():
        left, is_equation, right = line.partition("[k] = ")
        while link.search(right):
            right = link.sub(lambda found: f"({equations[found[1]]})", right)
        if not is_equation or keep is None or left in keep:
            lines.append(left + is_equation + right)
    return "\n".join(lines)


def pair(text, keep=None):
    return narmaxc.parse(text), narmaxc.parse(flattened(text, keep))


def in_float32(model, method, u, y0=()):
    """The outputs after `y0`, and then any variances. Interpreting the program spares a C compiler."""
    program = programs.simulation(model, method, None, real=FLOAT32).program
    probe = Probe(np.reshape(u, (-1, 1)), np.reshape(y0, (-1, len(model.outputs))))
    return response(program, probe, np.float32, []).astype(np.float32)


def random_chain(seed, lagged_links=False):
    """y uses x and v, and x uses v. The lines are in a random order, and each term is small."""
    draw = random.Random(seed)
    factors = ["y[k-1]", "y[k-1]", "y[k-2]", "u[k]", "u[k-1]", "a", "tanh(u[k])"]
    factors += ["e[k]", "e[k-1]", "e[k-1]", "w[k]", "w[k-2]", *["v[k-1]", "x[k-1]", "x[k-2]"] * lagged_links]

    def term(*parts):
        return "*".join([f"({draw.choice([-0.3, -0.2, 0.1, 0.15, 0.25])})", *parts])

    def terms(degree):
        return [term(*draw.choices(factors, k=draw.randint(1, degree))) for _ in range(2)]

    # One link is squared or multiplied, and one equation has products of its own. More would take too long.
    def use(link, is_product):
        return term(link, draw.choice([link, "v[k]", *factors[:9]])) if is_product else term(link)

    squared = draw.choice("xy")
    equations = {
        "v": [*terms(draw.randint(1, 2)), *draw.choice([[], ["w[k]"], ["e[k-1]"], ["0.5"]])],
        "x": [*terms(1), use("v[k]", squared == "x"), term("v[k]", draw.choice(["a", "u[k]"]))],
        "y": [*terms(2), use("x[k]", squared == "y"), term(draw.choice(["v[k]", "x[k]"])), "e[k]"],
    }
    lines = [f"{name}[k] = {' + '.join(parts)}" for name, parts in equations.items()]
    draw.shuffle(lines)
    noises = [f"{noise} ~ {draw.choice(NOISES)}" for noise in "ew"]
    return "\n".join(["param a = 0.5", "input u", *lines, *noises])
