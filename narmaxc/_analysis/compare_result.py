"""What `compare` returns, and how it reads."""

from __future__ import annotations

from dataclasses import dataclass, field

from .._program.simulation import Origin
from .reports import aligned, paragraphs


@dataclass(frozen=True)
class Candidate:
    """One method at one depth. `distance` is None if it diverged or cannot be derived; `note` says which."""

    method: str
    depth: int
    ops: int | None = None
    state_bytes: int | None = None  # in float64
    distance: float | None = None  # RMS, from the Monte Carlo mean
    share: float | None = None  # the distance over the noise in the output, for the worst output
    within_sampling_error: bool = False
    note: str = ""
    _origin: Origin = field(kw_only=True, compare=False, repr=False)


@dataclass(frozen=True, repr=False)
class Comparison:
    """`method` and `depth` are the recommendation."""

    method: str
    depth: int
    good_enough: bool
    correction_matters: bool
    rows: tuple[Candidate, ...]
    input: str
    runs: int
    escaped: int
    sampling_error: float  # RMS, of the Monte Carlo mean
    noise_std: float  # RMS, of the output about that mean
    tolerance: float
    _reasons: tuple[str, ...]
    _error_share: float
    _outputs: int

    def __str__(self) -> str:
        table = [["method", "depth", "distance", "of noise", "operations", "state bytes", ""]]
        for row in self.rows:
            if row.distance is None or row.share is None:
                figures = ["diverged" if row.note == "diverged" else "-", ""]
            elif row.within_sampling_error:
                figures = [f"< {2 * self.sampling_error:.2g}" if self.sampling_error else "0", ""]
            else:
                share = f"{row.share:.2%}" if row.share < 10 else "> 1000%"
                figures = [f"{row.distance:.2g}", share if self.noise_std else ""]
            sizes = ["" if size is None else f"{size:,}" for size in (row.ops, row.state_bytes)]
            notes = ["<- recommended"] * ((row.method, row.depth) == (self.method, self.depth))
            notes += [row.note] * (row.note not in ("", "diverged"))
            table.append([row.method, str(row.depth), *figures, *sizes, "; ".join(notes)])
        opening = [
            f"Input: {self.input}.",
            f"Monte Carlo: {self.runs:,} runs, {self.escaped:,} escaped. The noise in the output is "
            f"{self.noise_std:.3g} RMS, and the sampling error of its mean {self.sampling_error:.2g}. "
            "Distances below twice that error are not ranked.",
        ]
        if self._outputs > 1:
            opening.append(
                "Those figures pool the outputs, while the share of the noise is that of the worst one."
            )
        has_depth = next(row._origin.has_depth for row in self.rows if row.method == self.method)
        flags = f"--method {self.method} --depth {self.depth}" if has_depth else f"--method {self.method}"
        return "\n\n".join(
            [paragraphs(opening), aligned(table, (0, 6)), paragraphs([*self._reasons, f"Use: {flags}"])]
        )

    __repr__ = __str__
