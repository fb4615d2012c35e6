"""Models in int32 that between them call every integer operation, and a program that drives them."""

import warnings
from pathlib import Path

import narmaxc
from tests.integers.support import OFFSET, SENSOR, generate
from tests.slow_plants import low_pass, model_text

_RANGES = "u in [-1, 1]\ny in [-8, 8]\n"
_SMOOTH = "y[k] = 0.5*y[k-1]/(1 + y[k-2]^2) + sin(40*u[k]) + erf(2*u[k]) + exp(u[k-1]) + log(1.01 + u[k])"
_ROUGH = (
    "y[k] = 0.3*y[k-1] + sqrt(abs(u[k])) + 0.1*sign(u[k-1]) + min(u[k], 0.2) + max(u[k-2], 0.1)"
    " + (u[k] > 0.1) - (u[k-1] >= 0.3) + (u[k] == 0.5) + 0.1*floor(u[k]/0.3) + clip(0.1/(u[k] - 0.7), -1, 1)"
)
MODELS = {
    "smooth": (_RANGES + _SMOOTH, {"method": "noise-free"}),
    "rough": (_RANGES + _ROUGH, {"method": "noise-free"}),
    "sensor": (SENSOR, {"method": "gaussian", "predictor": True}),
    "offset": (OFFSET, {"method": "l-stable"}),
    "slow": (_RANGES + model_text(*low_pass("butterworth", 3, 0.01)), {"method": "noise-free"}),
}
# What the program prints for each model: the self-test's verdict, then a checksum and the flag of each run.
RUNS = ("ordinary", "saturating", "extreme")
WORDS = 1 + 2 * len(RUNS)


def write(folder, names=tuple(MODELS), **options):
    """Each model with its self-test. Returns the sources."""
    files = []
    for name in names:
        text, own = MODELS[name]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the denominator .* can be 0")
            files += generate(text, folder, name, selftest=True, **own, **options)
    return [file for file in files if file.suffix == ".c"]


def write_main(folder):
    """`main.c`, which prints through `board.h`."""
    lines = []
    for name, (text, _) in MODELS.items():
        model, prefix = narmaxc.parse(text), name.upper()
        signals = [signal.upper() for signal in (*model.inputs, *model.outputs)]
        ends = ", ".join(f"{{{prefix}_MIN_{signal}, {prefix}_MAX_{signal}}}" for signal in signals)
        macros = {"OWN(x)": f"{name}_##x", "RANGES": ends}
        macros |= {"INPUTS": len(model.inputs), "OUTPUTS": len(model.outputs)}
        lines += [f'#include "{name}.h"', f'#include "{name}_selftest.h"']
        lines += [f"#define {macro} {value}" for macro, value in macros.items()]
        lines.append(Path(__file__).with_name("drive.h").read_text())
        lines += [f"#undef {macro.removesuffix('(x)')}" for macro in macros]
    lines.append(f"int main(void) {{ {' '.join(f'{name}_drive();' for name in MODELS)} return 0; }}\n")
    (folder / "main.c").write_text("\n".join(lines))
    return folder / "main.c"
