"""The integer C as a firmware's author meets it: the macros, the flag, the start and the self-test."""

import re

import numpy as np
import pytest

import narmaxc
from tests.integers.support import OFFSET, SENSOR, SPRING, generate, printed
from tests.support import STRICT, UBSAN

SELFTEST = (
    '#include <stdio.h>\n#include "m_selftest.h"\nint main(void) { printf("%d", m_selftest()); return 0; }\n'
)
LARGEST = 2**31 - 1


def values(folder, body, *command):
    """What SHOW is given in the body of a main function."""
    headers = "".join(f'#include "{header.name}"\n' for header in sorted(folder.glob("*.h")))
    show = '#include <math.h>\n#include <stdio.h>\n#define SHOW(x) printf("%.17g\\n", (double)(x))\n'
    main = f"{show}{headers}int main(void) {{\n{body}\nreturn 0;\n}}\n"
    return list(map(float, printed(folder, main, *command).split()))


def test_the_macros_round_to_the_nearest_and_take_any_double(tmp_path):
    generate("u in [-2.5, 2.5]\ny in [-3e10, 3e10]\ny[k] = 1e10*u[k]", tmp_path)
    expected = {
        "M_FRACTION_BITS_U": 29,
        "1-M_FRACTION_BITS_Y": 5,
        "constant": -(2**29),
        "M_FROM_REAL_U(1 + 1)": 2**30,
        "M_FROM_REAL_U(0.1f)": round(float(np.float32(0.1)) * 2**29),
        "M_FROM_REAL_Y(39)": 2,
        "M_FROM_REAL_Y(40)": 3,
        "M_FROM_REAL_Y(-40)": -3,
        "M_FROM_REAL_U(4 * one)": LARGEST,
        "M_FROM_REAL_U(-1e308 * one)": -LARGEST,
        "M_FROM_REAL_U((double)NAN * one)": -LARGEST - 1,
        "M_TO_REAL_U(M_MIN_U)": -2.5,
        "M_TO_REAL_Y(M_MAX_Y)": 3e10,
        "1 / M_TO_REAL_Y(1 + 1)": 1 / 32,
    }
    body = "static const int32_t constant = M_FROM_REAL_U(-1.0);\nvolatile double one = 1;\n"
    body += "".join(f"SHOW({each});\n" for each in expected)
    found = values(tmp_path, body, "cc", *STRICT, *UBSAN, "-fsanitize=float-cast-overflow")
    assert dict(zip(expected, found, strict=True)) == expected


def test_the_flag_tells_of_each_kind_of_saturation_and_stays_set(tmp_path):
    generate(SPRING, tmp_path, predictor=True)
    cases = {
        "m_step(&s, M_MAX_U); m_step(&s, M_MIN_U); m_observe(&s, 0, M_MIN_Y);": 0,
        "m_step(&s, M_MAX_U + 1);": 1,
        "m_step(&s, M_MIN_U - 1); m_step(&s, 0); m_observe(&s, 0, 0);": 1,
        "m_observe(&s, 0, M_MAX_Y + 1);": 1,
        "s.param_a = -1; m_step(&s, 0);": 1,
        "s.param_a = M_MAX_A; for (int k = 0; k < 9; k++) m_step(&s, M_MAX_U);": 1,
        "{ int32_t u[3] = {0, INT32_MIN, 0}; m_run(&s, u, u, 3); }": 1,
        "m_init_at(&s, 0, M_MAX_Y + 1);": 1,
        "s.saturated = 1; m_restart_at(&s, 0, 0);": 0,
    }
    body = "m_state s;\nm_predictor p;\n" + "".join(
        f"m_init(&s); {case} SHOW(s.saturated);\n" for case in cases
    )
    body += "m_predictor_init(&p); m_predictor_update(&p, 0, 0); SHOW(p.saturated);"
    body += "m_predictor_update(&p, 0, M_MIN_Y - 1); SHOW(p.saturated);"
    assert values(tmp_path, body) == [*cases.values(), 0, 1]


def test_a_start_and_a_predictor_give_the_values_of_floating_point(tmp_path):
    generate(OFFSET, tmp_path, method="gaussian", predictor=True)
    body = """
    const int32_t u = M_FROM_REAL_U(301.5), y = M_FROM_REAL_Y(1012.0);
    m_state s;
    m_predictor p;
    SHOW(m_init_at(&s, u, y) + m_predictor_init_at(&p, u, y));
    for (int k = 0; k < 50; k++) {
        const int32_t next = m_step(&s, u);
        SHOW(M_TO_REAL_Y(next));
        SHOW(M_TO_REAL_VARIANCE_Y(m_variance(&s)));
        SHOW(M_TO_REAL_Y(m_predict(&p, u)));
        m_predictor_update(&p, u, next);
    }
    SHOW(s.saturated + p.saturated);"""
    status, *rows, flags = values(tmp_path, body)
    y, variance, predicted = np.reshape(rows, (-1, 3)).T
    simulator = narmaxc.compile(narmaxc.parse(OFFSET), "gaussian", backend="python")
    truth, std = simulator.simulate(np.full(50, 301.5), start={"u": 301.5, "y": 1012}, return_std=True)
    assert (status, flags) == (0, 0)
    np.testing.assert_allclose([y, predicted], [truth, truth], rtol=0, atol=5e-6)
    np.testing.assert_allclose(np.sqrt(variance), std, rtol=2e-3)


@pytest.mark.parametrize("compiler", [("cc", *STRICT), ("g++", "-x", "c++", *STRICT[1:])], ids=["C", "C++"])
def test_two_models_share_a_program_and_signals_that_differ_in_case_get_their_own_macros(tmp_path, compiler):
    clashing = "input u, U, u_2\nu in [-1, 1]\nU in [-8, 8]\nu_2 in [-50, 50]\nvariance_y in [-1, 1]\n"
    clashing += "y in [-99, 99]\ny[k] = u[k] + U[k] + u_2[k] + variance_y[k] + e[k]\ne ~ Normal(0, 1)"
    generate(clashing, tmp_path, "int32", method="gaussian", selftest=True)
    generate(SPRING, tmp_path, "next", predictor=True, selftest=True)
    macros = ["U", "U_2", "U_3", "VARIANCE_Y"]
    body = "".join(f"SHOW(INT32_TO_REAL_{each}(INT32_MAX_{each}));" for each in macros)
    body += "SHOW(INT32_MIN_VARIANCE_Y_2); SHOW(int32_selftest() + next_selftest());"
    assert values(tmp_path, body, *compiler) == [1, 50, 8, 1, 0, 0]


@pytest.mark.parametrize("dtype", ["int32", "float32"])
def test_c90_takes_a_parameter_beside_a_long_lag(tmp_path, dtype):
    options = {"method": "gaussian", "predictor": True, "selftest": True, "c90": True}
    narmaxc.generate(narmaxc.parse(SENSOR), tmp_path, name="m", dtype=dtype, **options)
    assert printed(tmp_path, SELFTEST, "cc", "-std=c90", *STRICT[1:]) == "0"


def test_the_self_test_fails_if_any_constant_of_the_step_is_off_by_one(tmp_path):
    generate(SPRING, tmp_path, method="noise-free", selftest=True)
    source, sites = tmp_path / "m.c", []

    def altered(constant):
        sites.append(constant[0])
        return f"({constant[0]} + (site == {len(sites)} ? change : 0))"

    def with_sites(function):
        return re.sub(r"(?<![\w\[])-?\d+(?![\w\]])", altered, function[0])

    functions = r"^[\w ]* m_(?:steady|init|observe)\(.*?^\}"
    code = re.sub(functions, with_sites, source.read_text(), flags=re.DOTALL | re.MULTILINE)
    source.write_text(f"int site, change;\n{code}")
    body = "extern int site, change;\nSHOW(m_selftest());\n"
    body += f"for (site = 1; site <= {len(sites)}; site++) for (change = -1; change < 2; change += 2) "
    unaltered, *results = values(tmp_path, body + "SHOW(m_selftest());", "cc", "-fwrapv")
    assert len(sites) > 15
    assert unaltered == 0
    assert [sites[i // 2] for i, result in enumerate(results) if not result] == []


@pytest.mark.parametrize("method", ["l-stable", "gaussian"])
def test_where_the_ranges_do_not_hold_rest_a_step_before_the_given_samples_sets_the_flag(tmp_path, method):
    text = "u in [-1, 1]\ny in [294, 306]\ne ~ Normal(0, 0.1)\n"
    text += "y[k] = 300 + 0.5*(y[k-2] - 300) - 0.01*(y[k-1] - 300)^3 + u[k] + e[k]"
    generate(text, tmp_path, method=method, predictor=True, selftest=True)
    observe = "m_observe(&s, 0, y);"
    cases = {"": 1, observe: 1, 2 * observe: 0, 3 * observe: 0, "m_init_at(&s, 0, y);": 0}
    body = "const int32_t y = M_FROM_REAL_Y(300);\nm_state s;\nm_predictor p;\n"
    body += "".join(
        f"m_init(&s); {case} m_step(&s, 0); m_step(&s, 0); SHOW(s.saturated);\n" for case in cases
    )
    for start in ("m_predictor_init(&p);", "m_predictor_init_at(&p, 0, y);"):
        body += f"{start} m_predictor_update(&p, 0, y); SHOW(p.saturated);\n"
    assert values(tmp_path, body + "SHOW(m_selftest());") == [*cases.values(), 1, 0, 0]


def test_the_header_gives_a_short_step_in_real_numbers(tmp_path):
    generate("u in [-1, 1]\ny in [-2, 2]\ny[k] = 0.7*y[k-1] + 0.3*u[k]", tmp_path)
    equation = re.search(r"scaled to an integer\n \* +y\[k\] = (.*)", (tmp_path / "m.h").read_text())[1]
    assert sorted(equation.split(" + ")) == ["0.3 * u[k]", "0.7 * y[k-1]"]
