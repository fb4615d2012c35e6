import os

import pytest

# Before narmaxc is imported: the checker then runs after every pass, in subprocesses too.
os.environ["NARMAXC_CHECK"] = "1"


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Tests neither read nor fill the user's cache."""
    os.environ["NARMAXC_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))


def pytest_addoption(parser):
    parser.addoption("--update-golden", action="store_true", help="rewrite tests/golden from today's output")
