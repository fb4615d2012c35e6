"""What the processor can do at best, measured with the compiler and flags that narmaxc uses."""

from __future__ import annotations

from collections.abc import Callable

from .peers import build

STEPS = 200_000
CHAINS = 12 * 8
_SOURCE = """
#ifdef __AVX512F__
typedef double vector __attribute__((vector_size(64)));
#elif defined(__AVX__)
typedef double vector __attribute__((vector_size(32)));
#else
typedef double vector __attribute__((vector_size(16)));
#endif
#define EACH(DO) DO(0) DO(1) DO(2) DO(3) DO(4) DO(5) DO(6) DO(7) DO(8) DO(9) DO(10) DO(11)
#define START(i) vector x##i = sum + a * i;
#define STEP(i) x##i = x##i * a + a;
#define ADD(i) sum += x##i;
double chain(double x, double a, long n) { while (n--) x = x * a + a; return x; }
double chains(double a, long n) {
    vector sum = {0};
    EACH(START)
    for (n *= 64 / sizeof(vector); n--;) { EACH(STEP) }
    EACH(ADD)
    for (unsigned j = 1; j < sizeof(vector) / 8; j++) sum[0] += sum[j];
    return sum[0];
}
"""


def multiply_adds() -> tuple[Callable[[], float], Callable[[], float]]:
    """One does STEPS multiply-adds that each wait for the last; the other, STEPS * CHAINS that need not."""
    _, library = build(_SOURCE, "double chain(double, double, long); double chains(double, long);")
    return lambda: library.chain(0.5, 0.5, STEPS), lambda: library.chains(0.5, STEPS)
