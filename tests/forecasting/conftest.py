import pytest

from tests.support import each_program_once


@pytest.fixture(scope="module", autouse=True)
def programs_are_reused():
    with each_program_once():
        yield
