"""The lists of tests that some systems skip stay true to the tests."""

import pytest

from tests.platforms import LINUX_ONLY, POSIX_ONLY
from tests.support import ROOT


@pytest.mark.parametrize("start", POSIX_ONLY | LINUX_ONLY)
def test_each_names_a_test(start):
    file, _, test = start.partition("[")[0].partition("::")
    path = ROOT / "tests" / file
    assert f"def {test}" in path.read_text("utf-8") if test else path.exists()
