import pytest

from tests.c import zoo


@pytest.fixture(scope="session")
def generated(tmp_path_factory):
    """A folder that holds every model of the zoo."""
    folder = tmp_path_factory.mktemp("zoo")
    zoo.generate(folder, zoo.BUILT)
    return folder
