"""The kernels that the runtime builds for this machine: a run, a batch, Monte Carlo, and derivatives.

They are GNU C where the compiler has it, and are never shown to a user. `templates/host/` holds them.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._model.functions import FUNCTIONS
from .._program.block import Block
from .._program.latency import arrivals, waits_for_last_sample
from .._program.nodes import Apply, Machine, Operator, operator_of
from .._program.numbers import INT32, Real
from .._program.program import MEASURED, STEP, Entry, Port, Scheduled
from .._program.simulation import Simulation
from .c_blocks import TABLE_ABOVE, CBlocks, libm_calls
from .c_interface import Interface
from .c_scales import scales_of
from .job import SIMULATOR, Job
from .layout import Layout
from .render import render
from .statements import FUSED

# Start-up runs for a few samples only, so it takes the form that compiles fastest.
_RARE_TABLE_ABOVE = 100
# A step up to this size is written out several times, so that its delay lines shift by renaming registers.
_SMALL = 64
_FEW_SIGNALS = 8


class _HostBlocks(CBlocks):
    """`value` is a number in the kernel for one run, and a vector of runs in the others."""

    def __init__(self, program: Scheduled, real: Real) -> None:
        super().__init__(Layout(program), real, "nx")
        self.value_type = "value"

    def widened(self, constant: str) -> str:
        return f"SPLAT({constant})"

    def argument(self, port: Port, position: int) -> str:
        return f"{port.name}[{position}]"

    def work_array(self, slots: int) -> str:
        return "value *const work = s->work"

    def table_above(self, block: Block[Machine], entry: Entry[Machine]) -> int:
        is_rare = entry.restarts or block is not entry.block
        return _RARE_TABLE_ABOVE if is_rare else TABLE_ABOVE

    def fused(self, block: Block[Machine]) -> dict[int, int]:
        """Left to itself, a compiler fuses differently from one loop to the next, which changes the bits."""
        times, products, unfused = arrivals(block), {}, _before_jumps(block)
        for index, node in enumerate(block.nodes):
            if operator_of(node) not in (Operator.ADD, Operator.SUBTRACT) or index in unfused:
                continue
            # In y[k-1] + 0.1*u[k] the product is early, and an addition alone is quicker than a fused one.
            is_late = any(waits_for_last_sample(times[operand]) for operand in node.operands)
            candidates = [
                operand
                for operand in node.operands
                if operator_of(block.nodes[operand]) is Operator.MULTIPLY
                and block.uses[operand] == 1
                and waits_for_last_sample(times[operand]) == is_late
            ]
            if candidates:
                products[index] = max(candidates, key=times.__getitem__)  # the other can be made early
        return products

    def scaled_sum(self, first: str, constant: str, second: str) -> str:
        if has_jumps(self.layout.program):
            return super().scaled_sum(first, constant, second)
        return self.call(FUSED, [self.widened(constant), second, first])

    def call(self, function: str, arguments: Sequence[str]) -> str:
        return f"{FUSED}({', '.join(arguments)})" if function == FUSED else super().call(function, arguments)

    def function_name(self, function: str) -> str:
        return f"lanes_{FUNCTIONS[function].identifier or function}"


def _before_jumps(block: Block[Machine]) -> set[int]:
    """The nodes that decide on which side of a jump a sample lies. Fused, u*u - v*v is not 0 where u is v."""
    deciding: set[int] = set()
    for index, node in reversed(list(enumerate(block.nodes))):
        if index in deciding or (isinstance(node, Apply) and FUNCTIONS[node.function].past_jump):
            deciding.update(node.operands)
    return deciding


def has_jumps(program: Scheduled) -> bool:
    """Whether a last bit can change a result by much, so that the compiler must fuse nothing by itself."""
    blocks = (block for entry in program.entries.values() for block in entry.blocks)
    return any(FUNCTIONS[name].past_jump for block in blocks for name in block.functions)


def kernel_source(kernel: str, program: Scheduled, real: Real, **context: object) -> str:
    """`kernel` is "run", "pieces", "batch", "monte_carlo" or "derivatives"."""
    c = _HostBlocks(program, real)
    routines = c.routines()
    loops = [body.loop for routine in routines.values() for body in routine.bodies if body.loop]
    has_few_signals = len(program.inputs) + len(program.outputs) <= _FEW_SIGNALS
    is_small = program.step.operations <= _SMALL and has_few_signals and c.layout.fits_registers
    return render(
        f"host/{kernel}.c.j2",
        c=c,
        program=program,
        routines=routines,
        libm={
            name: FUNCTIONS[function].arguments for function in c.functions for name in libm_calls(function)
        },
        slots=max((loop.slots for loop in loops), default=1),
        small=is_small,
        step_measures=program.entries[STEP].takes(MEASURED),
        **context,
    )


def integer_kernel_source(simulation: Simulation[Machine]) -> str:
    """For one run of a quantised program: the very C that a user gets, in one file with a wrapper."""
    from .targets import c  # here, since it brings the self-test's many modules

    program = simulation.program
    job = Job(simulation.origin, {SIMULATOR: program}, "plant", INT32)
    header, source = map(str, c.files(job).values())
    return render(
        "host/integers.c.j2",
        portable=source.replace('#include "plant.h"\n', header),
        api=Interface(job),
        program=program,
        layout=Layout(program),
        scales=scales_of(program),
    )
