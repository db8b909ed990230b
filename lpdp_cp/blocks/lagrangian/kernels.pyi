from typing import final

from ...runtime.arrays import Array, Bytes, Flags, Floats, Ints
from ..tables.rows import EdgeTable
from .seams import Seams
from .sweeps import Dual, Scratch

# seams.pxi
CODE_BITS: int
LONGEST_SEAM: int
TABLE: int
START: int
STOP: int

@final
class StateReader:
    def __init__(
        self,
        slots: Ints,
        has_senses: bool,
        first_entry: Ints,
        entries: Array,
        first_code: Ints,
        codes: Ints,
        counts: Ints,
    ) -> None: ...
    def read(self, mates: Bytes, faces: Ints) -> None: ...

def agreeing_states(
    first_state: Ints, codes: Ints, masks: Ints, may_close: Flags, has_senses: bool
) -> tuple[Ints, Array]: ...

# sweeps.pxi
LARGEST_MOVE: float
OVERSHOOT: float
LANES: int

def colour_seams(face_tables: Ints, tables: int) -> Ints: ...
def value_rows(
    values: Array,
    seams: Seams,
    dual: Dual,
    scale: float,
    end_price: float,
    prices: Array,
    tops: Array,
    chunks: Ints,
) -> None: ...

@final
class Sweeper:
    def __init__(self, seams: Seams, dual: Dual, scratch: Scratch, odds: Floats) -> None: ...
    def sweep(self, heat: float, flag: Ints, rounds: Ints, moving: bool, chunks: Ints) -> None: ...
    def settle(self, chunks: Ints) -> None: ...
    def move_border(self, faces: Ints, steps: Floats, heat: float) -> None: ...
    def show_border_moves(self, chunks: Ints) -> None: ...

# core.pxi
def mark_core_rows(
    seams: Seams, values: Floats, least: Floats, most_states: int, is_kept: Flags, chunks: Ints
) -> None: ...
def entries_of_core(seams: Seams, core: Seams, rows: Ints) -> Array: ...

# charges.pxi
DEAREST: int

def cover_weights(seams: Seams, prices: Ints, weights: Ints) -> None: ...
def find_least_slack(seams: Seams, tops: Ints, values: Ints, least: Ints, faces: Ints) -> None: ...
def charges_by_state(seams: Seams, least: Ints, uncovered: Ints) -> Ints: ...
def add_charges(
    seams: Seams,
    tops: Ints,
    alone: Ints,
    together: Ints,
    slack: Ints,
    loss: Ints,
    cost: Ints,
    chunks: Ints,
) -> None: ...

# cuts.pxi
COEFFICIENTS: int
TRIAL_MOVES: int

def subtour_coefficients(used: Ints, mates: Bytes, slots: int, is_marked: bool) -> Bytes: ...
def parity_coefficients(used: Ints, slots: int, is_marked: bool, is_leader: bool) -> Bytes: ...

@final
class CutMatrix:
    def __init__(
        self, coefficients: Bytes, first_part: Ints, first_coefficient: Ints, first_row: Ints
    ) -> None: ...
    def on_rows(self, rows: Ints, first_coefficient: Ints, first_row: Ints) -> CutMatrix: ...
    def add_earnings(self, multipliers: Array, values: Array) -> None: ...
    def sweep(
        self,
        odds: Floats,
        multipliers: Floats,
        wants: Floats,
        slopes: Floats,
        heat: float,
        start: int,
        stop: int,
        measures: bool,
        step: float,
    ) -> None: ...

# separation.pxi
PATH_END: int
PAIRED: int
DIFFERENT: int

def append_links(
    odds: Floats, rows: Ints, table: EdgeTable, link_ports: Ints, link_chances: Floats, count: int
) -> int: ...
