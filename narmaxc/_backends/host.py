"""The kernels that the runtime builds for this machine: one run, a batch, and Monte Carlo.

They are GNU C where the compiler has it, and are never shown to a user. `templates/host/` holds them.
"""

from __future__ import annotations

from .._optimizer.latency import arrivals
from .._program.graph import Op
from .._program.program import Block, Program
from .c_blocks import LIBM, CBlocks
from .layout import Layout
from .numbers import Real
from .render import render

# Start-up runs for a few samples only, so it takes the form that compiles fastest.
_RARE_TABLE_ABOVE = 100
# A step up to this size is written out several times, so that its delay lines shift by renaming registers.
_SMALL = 64


class _HostBlocks(CBlocks):
    """`value` is a number in the kernel for one run, and a vector of runs in the others."""

    def __init__(self, program: Program, real: Real) -> None:
        super().__init__(Layout(program), real, "nx")
        self.value_type = "value"

    def widened(self, constant: str) -> str:
        return f"SPLAT({constant})"

    def argument(self, name: str, index: int, count: int) -> str:
        return f"{name}[{index}]"

    def work_array(self, slots: int) -> str:
        return "value *const work = s->work"

    def hoisted(self, block: Block) -> set[int]:
        """Of two products in a sum gcc fuses the first computed, which should be the last to arrive."""
        times, nodes = arrivals(block), block.nodes
        sums = (node.operands for node in nodes if node.op in (Op.ADD, Op.SUBTRACT))
        return {b for a, b in sums if nodes[a].op is nodes[b].op is Op.MULTIPLY and times[b] > times[a]}

    def function_name(self, function: str) -> str:
        return f"lanes_{function}"


def kernel_source(kernel: str, program: Program, real: Real, **context: object) -> str:
    """`kernel` is "run", "batch" or "monte_carlo"."""
    c = _HostBlocks(program, real)
    start = [(limit, c.body(block, (), _RARE_TABLE_ABOVE)) for limit, block in program.start]
    steady = c.body(program.step, ())
    observe = c.body(program.observe, (), _RARE_TABLE_ABOVE)
    bodies = [steady, observe, *(body for _, body in start)]
    signals = len(program.inputs) + len(program.outputs)
    is_small = (
        program.step.operations <= _SMALL and signals <= 8 and c.layout.fits_registers and not c.functions
    )
    return render(
        f"host/{kernel}.c.j2",
        c=c,
        program=program,
        start=start,
        steady=steady,
        observe=observe,
        slots=max(body.loop.slots if body.loop else 1 for body in bodies),
        small=is_small,
        predicts=program.step.has(Op.MEASURED),
        LIBM=LIBM,
        **context,
    )
