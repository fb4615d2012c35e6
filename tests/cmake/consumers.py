"""What the consumer projects of these tests share."""

import re
import sys

from tests.support import ROOT, need_tool, run

PYTHON = f"-DNARMAXC_PYTHON={sys.executable}"
FIND = "find_package(narmaxc CONFIG REQUIRED)\n"
FROM_CHECKOUT = (f"-Dnarmaxc_DIR={ROOT / 'cmake'}", PYTHON)
MODEL = "y[k] = {}*u[k] + tanh(u[k-1]) + 0.25*e[k-1]^2; e ~ Normal(0, 2)"
PROGRAM = "add_executable(main main.c)\ntarget_link_libraries(main PRIVATE plant)\n"
# The second sample for the inputs 0 and 1 is the gain, plus 1 if the noise counts.
MAIN = """#include <stdio.h>
#include "plant.h"
int main(void) { plant_state s; plant_init(&s); plant_step(&s, 0); printf("%g", plant_step(&s, 1)); }
"""


def consumer(project, start, options=""):
    project.write("the plant.narmax", MODEL.format(2))
    project.write("main.c", MAIN)
    project.lists(f'{start}narmaxc_add_model(plant MODEL "the plant.narmax" {options})\n{PROGRAM}')


def output(project):
    project.build()
    return run(project.binary / "main").stdout


def ctest(folder, *options):
    printed = run(need_tool("ctest"), *options, cwd=folder, check=False).stdout
    return dict(re.findall(r"Test +#\d+: (\S+) [.* ]+(\w+)", printed))
