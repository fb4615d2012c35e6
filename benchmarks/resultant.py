"""The resultant of two generic polynomials, as the text of a model: a hard case for any optimizer."""

from __future__ import annotations

from collections import Counter
from functools import cache

Terms = Counter[tuple[str, ...]]


def resultant_terms(m: int, n: int) -> Terms:
    """The determinant of Sylvester's matrix for degrees m and n, by expansion along its rows."""
    rows = [{shift + i: f"a{i}" for i in range(m + 1)} for shift in range(n)]
    rows += [{shift + i: f"b{i}" for i in range(n + 1)} for shift in range(m)]

    @cache
    def minor(columns: tuple[int, ...]) -> Terms:
        if not columns:
            return Counter({(): 1})
        row, terms = rows[-len(columns)], Terms()
        for place, column in enumerate(columns):
            if column in row:
                for factors, coefficient in minor(columns[:place] + columns[place + 1 :]).items():
                    terms[tuple(sorted((*factors, row[column])))] += (-1) ** place * coefficient
        return terms

    return Counter({factors: c for factors, c in minor(tuple(range(m + n))).items() if c})


def resultant_model(m: int, n: int) -> str:
    terms = resultant_terms(m, n).items()
    return "y[k] = " + "\n".join(
        f" {c:+d}*" + "*".join(f"{name}[k]" for name in factors) for factors, c in terms
    )
