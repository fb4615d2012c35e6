"""Tables in memory are matched by column name."""

import numpy as np
import pytest

from narmaxc import NarmaxError
from narmaxc._data.frames import by_name
from tests.support import need_module

pd = need_module("pandas")


@pytest.mark.parametrize("kind", [pd.DataFrame, dict, lambda columns: pd.DataFrame(columns).to_records()])
def test_columns_come_in_the_order_of_the_names(kind):
    result = by_name(kind({"note": ["a", "b"], "U2": [3, 4], "u1": [0.5, 1.5]}), ["u1", "u2"])
    assert result.tolist() == [[0.5, 3], [1.5, 4]]
    assert result.dtype == np.float64 and result.flags.c_contiguous


def test_no_names_give_only_the_length():
    assert by_name(pd.DataFrame({"y": [1, 2, 3]}), []).shape == (3, 0)


@pytest.mark.parametrize("value", [np.zeros(3), [1, 2], None, 5, pd.Series([1.0], name="other")])
def test_anything_else_is_left_alone(value):
    assert by_name(value, ["u"]) is value


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.DataFrame({"a": [1]}), "no column named u, v; it has a"),
        (pd.DataFrame([[1, 2, 3]], columns=["u", "u", "v"]), "columns 1 and 2 are both named u"),
        (pd.DataFrame({"u": [1, "x"], "v": 0}), "row 1 .*column u is not a number: 'x'"),
        (pd.DataFrame({"u": [1, None], "v": 0}), "row 1 .*column u is missing"),
        (pd.DataFrame({"u": pd.array([1, None], dtype="Int64"), "v": 0}), "row 1 .*column u"),
        (pd.DataFrame({"u": pd.to_datetime(["2024-01-01"]), "v": 0}), "not real numbers"),
        ({"u": np.ma.array([1, 2], mask=[0, 1]), "v": [0, 0]}, "row 1 .*column u is missing"),
        ({"u": [1, 2], "v": [1]}, "u has 2, v has 1"),
        ({"u": 1, "v": 2}, "one value a row"),
    ],
)
def test_faults_name_the_column(table, message):
    with pytest.raises(NarmaxError, match=message):
        by_name(table, ["u", "v"])
