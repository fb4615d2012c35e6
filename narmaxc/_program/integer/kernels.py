"""The integer operations that approximate a function from a small table.

Each error below is the largest over every argument, rounded up.
"""

from math import isqrt

from .operations import PRODUCT, IntegerOperation

INVERSE, ROOT, ERF = "inverse", "root", "erf"

# As a share of the result. An inverse is never too large.
INVERSE_ERROR = 3.7e-9
# As a share of the result, beside one unit.
ROOT_ERROR = 2e-8
# In units. From ERF_END on, erf rounds to 1.
ERF_ERROR, ERF_END = 5, 9 * 2**27 - 1

# 256/m at the middle of each 32nd of [1, 2), and 256/sqrt(m) at the middle of each 96th of [1, 4).
_INVERSES = [(2**15 // (2 * i + 1) + 1) // 2 for i in range(32, 64)]
_INVERSE_ROOTS = [(isqrt(2**24 // (2 * i + 1)) + 1) // 2 for i in range(32, 128)]
# Row i is the Chebyshev series of 2^30 erf((i + 1/2 + t)/2) for |t| <= 1/2, in powers of t from t^7 down.
_ERF = (
    (-132568, -660029, 2685571, 8518434, -41496161, -71136189, 569090752, 296703201),
    (150034, -445986, -1785669, 10111670, 3595472, -129439083, 345170991, 763597547),
    (31416, 345573, -1583318, -411514, 22486287, -79363411, 126981310, 990956468),
    (-49770, 151825, 222079, -3228307, 12100720, -24791679, 28333360, 1059430640),
    (-6053, -46633, 357692, -1280991, 2915815, -4313800, 3834503, 1072171244),
    (5334, -27982, 92486, -218621, 370492, -432790, 314755, 1073633782),
    (1456, -4593, 10524, -19205, 26282, -25466, 15671, 1073737204),
    (144, -347, 615, -925, 1070, -887, 473, 1073741702),
    (7, -14, 20, -25, 25, -18, 9, 1073741822),
)


def _inverse(m: int) -> int:
    """2^61/m, for m in [2^30, 2^31). A Newton step gives 11 bits, and a step of third order the rest."""
    seed = _INVERSES[(m >> 25) - 32]
    rough = (seed * (2**24 - 1 - seed * ((m >> 15) + 1))) >> 18
    short = 2**30 - 1 - rough * (m >> 13) - ((rough * (m & 0x1FFF)) >> 13)
    short += ((short >> 4) * (short >> 4)) >> 22
    return (rough << 18) + ((rough * short) >> 12)


def _root(x: int, doubles: int) -> int:
    """2^14 sqrt(x * 2^doubles), for x >= 0 and `doubles` 0 or 1."""
    if not x:
        return 0
    n = (32 - doubles - x.bit_length()) // 2
    m = x << (doubles + 2 * n)
    seed, top = _INVERSE_ROOTS[(m >> 25) - 32], m >> 16
    inverse = (seed * ((3 * 2**30 - seed * seed * top) >> 8)) >> 15
    rough = (top * inverse) >> 15
    return ((rough << 14) + ((((m - rough * rough) >> 3) * (inverse + 7)) >> 15)) >> n


def _erf(x: int) -> int:
    """2^30 erf(x/2^28), for x from 0 to ERF_END."""
    t, total = (x % 2**27 - 2**26) * 32, 0
    for coefficient in _ERF[x >> 27]:
        total = coefficient + ((total * t) >> 32)
    return min(total, 2**30)


KERNELS = {
    INVERSE: IntegerOperation(_inverse, ("m",), noun="division"),
    ROOT: IntegerOperation(_root, ("x", "doubles"), noun="sqrt"),
    ERF: IntegerOperation(_erf, ("x",), needs=(PRODUCT,), noun="erf"),
}
