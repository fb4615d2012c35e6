"""narmaxc examples"""

from pathlib import Path

from tests.support import ROOT


def test_it_copies_the_examples_and_may_be_run_again(narmaxc):
    assert narmaxc("examples").status == 0
    Path("examples/data/spring.csv").unlink()
    assert narmaxc("examples").status == 0
    for name in ("data/spring.csv", "models/quadratic.narmax", "cortex-m/board.ld"):
        assert Path("examples", name).read_bytes() == (ROOT / "examples" / name).read_bytes()


def test_it_writes_nothing_where_an_example_was_edited(narmaxc):
    edited = Path("mine/models/tank.narmax")
    edited.parent.mkdir(parents=True)
    edited.write_text("y[k] = u[k]")
    result = narmaxc("examples mine")
    assert result.status == 1 and "tank.narmax exists, and differs" in result.err
    assert [path for path in Path("mine").rglob("*") if path.is_file()] == [edited]
    assert edited.read_text() == "y[k] = u[k]"


def test_a_file_in_place_of_the_folder_is_named(narmaxc):
    result = narmaxc("examples data.csv")
    assert result.status == 1 and "cannot write data.csv" in result.err
