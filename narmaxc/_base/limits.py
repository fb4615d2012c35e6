"""Sizes past which narmaxc refuses quickly instead of exhausting the machine. See docs/limits.md."""

MODEL_BYTES = 5_000_000
# Names, numbers, operators and brackets in one model.
TOKENS = 500_000
# The same in all the sums of one model, once they are written out.
SUMMED_TOKENS = 200_000
NAME_LENGTH = 200
NESTING = 60
TERMS = 100_000
SIGNALS = 1_000
LAG = 100_000
DEGREE = 64
# Products of two terms spent on multiplying out the brackets of one model.
EXPANSION = 300_000
# Bits in the numerator or denominator of an exact coefficient.
NUMBER_BITS = 8_192
# States, poles or zeros of an imported linear system, whose polynomials are worked out exactly.
LINEAR_ORDER = 50
# The largest printed table whose coefficient column is found by trying each column on data.
TRIED_TERMS = 1_000
TRIED_COLUMNS = 16
# Characters of a printed table in JSON or in dicts, for which Python's parser needs much memory.
RECORDS_TEXT = 1_000_000

DEPTH = 64
# Operations in a derivation before it is optimised, start-up included. Users can raise this one.
OPERATIONS = 300_000
# The derivatives that a run holds of its state.
STATE_DERIVATIVES = 20_000_000
# The parameters of a fit, and the starting values of its unmeasured outputs.
UNKNOWNS = 2_000
# The terms that `identify` chooses from, and that it may hold at once, for all outputs together.
CANDIDATES = 100_000
CHOSEN_TERMS = 600
CHOSEN_LAG = 500
CHOSEN_DEGREE = 10
# Points at which one product of functions of random signals is evaluated, to average it.
NODES = 1_000
# Factors evaluated in the search for values, within a model's ranges, at which a term has no value.
DOMAIN_SEARCH = 500_000
# Values of unmeasured outputs that are fitted together, to start a run.
FITTED_VALUES = 1_000
# The equilibria that a search lists, and the states of a linearisation's matrices.
EQUILIBRIA = 12
LINEARISED_STATES = 2_000
# The delay lines of a simulator whose fixed state is solved for.
FIXED_LINES = 1_000
STATE_VALUES = 4_000_000
# The same for `to_casadi`, where each value is a symbol.
CASADI_STATE = 500_000
# Samples that a start at an operating point may simulate, while it waits for the plant to settle.
START_SAMPLES = 32_000_000
# The largest lag times the values in the state, which is what test vectors cost.
SELFTEST_WORK = 20_000_000

# Values in one array that narmaxc allocates for a result.
ARRAY_VALUES = 1_000_000_000
RUNS = 10**12
# How far a prediction looks ahead, and that times the rows that it is made from.
STEPS = 1_000_000
STEPS_IN_ALL = 1_000_000_000
# The rows that `forecast --horizon` adds to an experiment.
HORIZON = 10_000_000
CACHE_BYTES = 256 * 2**20

# Characters in one line of a data file, and lines above its first sample.
DATA_LINE = 1_000_000
DATA_PREAMBLE = 1_000
DATA_COLUMNS = 16_384
# Characters of a JSON document, or of a table with a signal a row: these are held whole.
WHOLE_TEXT = 50_000_000
# Bytes of one variable of a .npz or .mat file, or of the texts in a workbook: these are unpacked whole.
UNPACKED_BYTES = 800_000_000
# Fields and cells that are searched for signals in a .mat or HDF5 file.
MAT_PARTS = 200_000
# The time for decoding the objects of a .mat file, before a second is added for each MB.
MAT_SECONDS = 30
