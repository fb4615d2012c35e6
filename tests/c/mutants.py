"""Generated C whose literals can be altered one at a time, with a single compilation."""

import re

from tests.support import run

_LITERAL = re.compile(r"(?<![\w.])(?:\d+\.\d*(?:e[-+]\d+)?|\d+e[-+]\d+)f?")
# A literal that cannot reach an output is no coefficient: a start-up may hold a term that is always zero.
# `trace` finds those on inputs of its own, of many sizes, with measured stretches at rest and in mid-run.
_MAIN = """
#include <stdio.h>
#include "plant_selftest.h"
int altered = -1;
static double trace(void)
{
    double sum = 0;
    for (int trial = 0; trial < 12; trial++) {
        plant_state s;
        plant_init(&s);
        for (int k = 0; k < 60; k++) {
            %(real)s u[PLANT_INPUTS + 1], y[PLANT_OUTPUTS];
            for (int i = 0; i <= PLANT_INPUTS; i++) u[i] = ((k * 37 + i * 11) %% 17 + 1.0) / (1 << trial) / 8;
            for (int i = 0; i < PLANT_OUTPUTS; i++) y[i] = u[PLANT_INPUTS];
            if (k < trial %% 3 || (k > 20 && k < 30)) { %(observe)s; continue; }
            %(step)s;
            for (int i = 0; i < PLANT_OUTPUTS; i++) if (y[i] * y[i] < 1e12) sum += y[i] * (1 << trial);
        }
    }
    return sum;
}
int main(void)
{
    const double unaltered = trace();
    if (plant_selftest() != 0) return 1;
    for (altered = 0; altered < %(count)d; altered++) {
        if (plant_selftest() == 0) printf("%%d %%d\\n", altered, trace() != unaltered);
    }
    return 0;
}
"""
_RARELY_RUN = re.compile(r"start\d+|init|observe")


_FILTER_MAIN = """
#include <stdio.h>
#include "plant_selftest.h"
int altered = -1;
int main(void)
{
    if (plant_selftest() != 0) return 1;
    for (altered = 0; altered < %d; altered++) if (plant_selftest() == 0) printf("%%d\\n", altered);
    return 0;
}
"""
_STATEMENT = re.compile(r"^ +(const \w+ \w+ =|s->\S+ =|\w+\[\d+\] =|return) ([^;]+);", re.M)


def surviving_statements(folder, compiler, share, functions=("update", "mean", "variance")):
    """How many statements these functions have, and those that pass the self-test when off by `share`."""
    statements = []

    def switched(match):
        statements.append(" ".join(match[0].split()))
        return f"{match[1]} ({match[2]}) * (altered == {len(statements) - 1} ? {1 + share} : 1);"

    bodies = rf"^\w+ plant_({'|'.join(functions)})\(.*?^}}"
    source = (folder / "plant.c").read_text()
    source = re.sub(bodies, lambda body: _STATEMENT.sub(switched, body[0]), source, flags=re.M | re.S)
    (folder / "mutants.c").write_text(f"extern int altered;\n{source}{_FILTER_MAIN % len(statements)}")
    run(compiler, "mutants.c", "plant_selftest.c", "-lm", "-o", "mutants", cwd=folder)
    return len(statements), [statements[int(i)] for i in run(folder / "mutants").stdout.split()]


def survivors(folder, compiler, share):
    """The literals of plant.c whose change by `share` passes the self-test: (function, literal, line)."""
    literals, lines, function = [], ["extern int altered;"], ""

    def switched(match):
        text = match[0]
        value = float(text.rstrip("f"))
        if not value:
            return text
        literals.append((function, text, match.string.strip()))
        other = repr(value * (1 + share)) + "f" * text.endswith("f")
        return f"(altered == {len(literals) - 1} ? {other} : {text})"

    for line in re.sub(r"/\*.*?\*/", "", (folder / "plant.c").read_text(), flags=re.S).splitlines():
        if start := re.match(r"\w.* plant_(\w+)\(", line):
            function = start[1]
        # The tolerances of a start at an operating point are no coefficients.
        lines.append(line if function == "settle" else _LITERAL.sub(switched, line))
    header = (folder / "plant.h").read_text()
    inputs, outputs = (int(re.search(rf"PLANT_{kind} (\d+)", header)[1]) for kind in ("INPUTS", "OUTPUTS"))
    u = ("", ", u[0]", ", u")[min(inputs, 2)]
    main = _MAIN % {
        "real": "float" if "in float32" in header else "double",
        "observe": f"plant_observe(&s{u}, {'y' if outputs > 1 else 'y[0]'})",
        "step": f"plant_step(&s{u}, y)" if outputs > 1 else f"y[0] = plant_step(&s{u})",
        "count": len(literals),
    }
    (folder / "mutants.c").write_text("\n".join(lines) + main)
    run(compiler, "mutants.c", "plant_selftest.c", "-lm", "-o", "mutants", cwd=folder)
    passed = [map(int, line.split()) for line in run(folder / "mutants").stdout.splitlines()]
    found = [literals[i] for i, matters in passed if matters or not _RARELY_RUN.fullmatch(literals[i][0])]
    # The self-test passes no NaN, so it does not check what stands in for an unmeasured output.
    return [literal for literal in found if outputs == 1 or literal[0] != "predictor_observe"]
