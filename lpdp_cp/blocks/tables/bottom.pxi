"""A batch of small tables that lie end to end: some leaves', and those of their cheapest joins.

Each row has a *step*, which is its back-pointers: see `Steps` in `backtrace.py`. Row 0 is no
table's, and holds the best whole solution.
"""

cimport cython
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from ...runtime.kernels cimport record_type
from ...runtime.words cimport Byte, Flag, Int, bits_below, is_raised

import numpy as np

cpdef enum:
    # The columns of a step: the steps that it builds on, and as bits the edges that it adds.
    LEFT_STEP, RIGHT_STEP, FIRST_EDGE, EDGE_BITS, STEP_COLUMNS

cpdef enum:
    NO_STEP = -1
    BATCH_ROWS = 1 << 16

cdef enum:
    WHOLE_ROW = 0
    # A batch takes leaves until they have so many rows. One more then fits: none has over 26,000.
    LEAF_ROWS = 1 << 13
    WIDEST_JOIN = 22  # So that a row has three words, and a step's bits fit 31.


cdef struct Span:  # One table of the batch.
    Int block
    Int start  # Its rows.
    Int stop
    Int width  # Its number of ports.

cdef object SPAN = record_type(sizeof(Span))


@cython.final
cdef class Batch:
    cdef BlockedProblem problem
    cdef Byte[:, ::1] mates  # Each row is as wide as the widest.
    cdef Int[::1] used, lengths
    cdef int32_t[:, ::1] steps
    cdef Int[::1] edges  # What the steps' bits stand for.
    cdef Span[::1] tables
    cdef Int[:, ::1] ports  # By table.
    cdef Int row_count, edge_count, table_count
    cdef const Int[::1] zeros  # The slack and the cost of every row, since there are no prices yet.
    cdef AuxiliaryGraph leaf
    cdef ExhaustiveDfs dfs
    cdef SpreadRows spread
    cdef Ranking ranking
    cdef Lineup lineup
    cdef Candidates candidates
    cdef Pairing pairing

    def __init__(self, problem, blocked, Int most_leaves, Int widest_leaf):
        cdef Int width = max(widest_leaf, WIDEST_JOIN)
        self.problem = blocked
        self.mates = np.empty((BATCH_ROWS, 8 * row_words(width)), np.uint8)
        self.used, self.lengths = np.empty((2, BATCH_ROWS), np.int64)
        self.steps = np.empty((BATCH_ROWS, STEP_COLUMNS), np.int32)
        self.edges = np.empty(2 * most_leaves * MOST_EDGES, np.int64)
        self.tables = np.empty(most_leaves, SPAN)
        self.ports = np.empty((most_leaves, width), np.int64)
        self.zeros = np.zeros(BATCH_ROWS, np.int64)
        self.leaf = AuxiliaryGraph(blocked)
        self.dfs, self.spread = ExhaustiveDfs(self.leaf), SpreadRows(width, problem.is_mixed)
        self.ranking, self.lineup, self.candidates = Ranking(), Lineup(problem), Candidates()
        self.pairing = Pairing(self.lineup)

    def search_leaves(self, const Int[::1] leaves, const Int[::1] flag):
        """Start again with the tables of as many leaves as fit. Counts those, and their rows."""
        self.row_count, self.edge_count, self.table_count = WHOLE_ROW + 1, 0, 0
        self.lengths[WHOLE_ROW] = NO_LENGTH
        with nogil:
            while self.table_count < min(len(leaves), len(self.tables)):
                if self.row_count > LEAF_ROWS or not self.add_leaf(leaves[self.table_count], flag):
                    break
                self.table_count += 1
        return self.table_count, self.row_count - 1

    def join_cheaply(self, Int most_pairs, const Flag[::1] allowed, const Int[::1] flag):
        """Put each table on a stack, and join the top two while they are siblings, if cheap."""
        cdef Int top = 0, at, port, parent
        with nogil:
            for at in range(self.table_count):
                self.tables[top] = self.tables[at]
                for port in range(self.tables[top].width):
                    self.ports[top, port] = self.ports[at, port]
                top += 1
                while top > 1:
                    parent = self.problem.parents[self.tables[top - 1].block]
                    if self.problem.parents[self.tables[top - 2].block] != parent:
                        break
                    if not (allowed[parent] and self.join(top - 2, parent, most_pairs, flag)):
                        break
                    top -= 1
            self.table_count = top

    def back_pointers(self):
        """Copies of the edges and the steps, and the length of the best whole solution."""
        edges, steps = self.edges[: self.edge_count], self.steps[: self.row_count]
        return np.array(edges), np.array(steps), self.lengths[WHOLE_ROW]

    def copies_of_tables(self):
        """For each table: its block, its ports, its first row, and its mates, used and lengths."""
        cdef Span span
        cdef Int at
        ports, mates = self.ports.base, self.mates.base
        used, lengths, tables = np.asarray(self.used), np.asarray(self.lengths), []
        for at in range(self.table_count):
            span = self.tables[at]
            rows = slice(span.start, span.stop)
            tables.append((
                span.block,
                ports[at, : span.width].copy(),
                span.start,
                mates[rows, : 8 * row_words(span.width)].copy(),
                used[rows].copy(),
                lengths[rows].copy(),
            ))
        return tables

    cdef int add_leaf(self, Int block, const Int[::1] flag) except -1 nogil:
        """Gives False if it was stopped."""
        cdef Int first_edge = self.edge_count, kept, words, i, row
        self.leaf.build_leaf(block)
        self.dfs.reset()
        while not self.dfs.search(flag):
            if is_raised(flag):
                return False
            self.dfs.double_rows()
        self.spread.find_ports(self.leaf, block)
        self.spread.spread(self.dfs.rows)
        words = row_words(self.spread.port_count)
        kept = self.ranking.choose(
            self.spread.mates,
            words,
            self.spread.used,
            self.spread.lengths,
            self.spread.count,
            self.problem.is_mixed,
            64,
        )
        for i in range(self.leaf.edge_count):
            self.add_edge(self.leaf.edges[i].number)
        self.begin_table(self.table_count, block, self.spread.ports, self.spread.port_count, kept)
        for i in range(kept):
            row = self.ranking.order[i]
            self.set_step(
                self.add_row(&self.spread.mates[row, 0], words, self.spread.used[row]),
                self.spread.lengths[row],
                NO_STEP,
                NO_STEP,
                first_edge,
                self.dfs.rows[self.spread.origins[row], EDGES],
            )
        if self.dfs.whole[0, LENGTH] > self.lengths[WHOLE_ROW]:
            self.set_step(
                WHOLE_ROW,
                self.dfs.whole[0, LENGTH],
                NO_STEP,
                NO_STEP,
                first_edge,
                self.dfs.whole[0, EDGES],
            )
        return True

    cdef int join(self, Int at, Int block, Int most_pairs, const Int[::1] flag) except -1 nogil:
        """Replace the table `at` by its join with the next. False if too wide or too dear."""
        cdef Span left = self.tables[at], right = self.tables[at + 1]
        cdef Int room = ENDLESS - 1, first_edge = self.edge_count, pairs, kept, i, row
        cdef Joined made
        self.lineup.match_ports(self.ports[at, : left.width], self.ports[at + 1, : right.width])
        if max(self.lineup.port_count, self.lineup.shape.shared) > WIDEST_JOIN:
            return False
        self.show_rows(self.lineup.left, left)
        self.show_rows(self.lineup.right, right)
        self.lineup.find_cases(self.problem.most_ends[block])
        self.lineup.left.line_up(room, self.candidates)
        self.lineup.right.line_up(room, self.candidates)
        pairs = self.lineup.find_partners(room, 1)
        if pairs > min(most_pairs, BATCH_ROWS - self.row_count):
            return False
        self.lineup.mark_entries_in_pairs()
        self.lineup.left.rewrite(0, self.lineup.left.count)
        self.lineup.right.rewrite(0, self.lineup.right.count)
        self.pairing.whole.length = self.lengths[WHOLE_ROW]
        self.pairing.pair_up(0, self.lineup.left.count, room, pairs, flag)
        kept = self.pairing.rank()
        for i in range(self.lineup.shape.shared):
            self.add_edge(self.lineup.shared[i])
        self.begin_table(at, block, self.lineup.ports, self.lineup.port_count, kept)
        for i in range(kept):
            row = self.pairing.ranking.order[i]
            made = self.pairing.rows[row]
            row = self.add_row(&self.pairing.mates[row, 0], self.pairing.words, made.used)
            self.set_joined_step(row, made, left, right, first_edge)
        if self.problem.complete[block] and self.pairing.whole.length > self.lengths[WHOLE_ROW]:
            self.set_joined_step(WHOLE_ROW, self.pairing.whole, left, right, first_edge)
        return True

    cdef void show_rows(self, Side side, Span span) noexcept nogil:
        side.mates = self.mates[span.start : span.stop]
        side.used = self.used[span.start : span.stop]
        side.lengths = self.lengths[span.start : span.stop]
        side.slack = self.zeros
        side.costs = self.zeros

    cdef inline void add_edge(self, Int edge) noexcept nogil:
        self.edges[self.edge_count] = edge
        self.edge_count += 1

    cdef void begin_table(
        self, Int at, Int block, const Int[::1] ports, Int width, Int rows
    ) noexcept nogil:
        """Note a table whose rows are the next to be added."""
        cdef Int port
        self.tables[at] = Span(block, self.row_count, self.row_count + rows, width)
        for port in range(width):
            self.ports[at, port] = ports[port]

    cdef inline Int add_row(self, const Byte* mates, Int words, Int used) noexcept nogil:
        """Gives its number. It still needs a step."""
        memcpy(&self.mates[self.row_count, 0], mates, 8 * words)
        self.used[self.row_count] = used
        self.row_count += 1
        return self.row_count - 1

    cdef inline void set_step(
        self, Int row, Int length, Int left, Int right, Int first_edge, Int edge_bits
    ) noexcept nogil:
        self.lengths[row] = length
        self.steps[row, LEFT_STEP], self.steps[row, RIGHT_STEP] = <int32_t>left, <int32_t>right
        self.steps[row, FIRST_EDGE] = <int32_t>first_edge
        self.steps[row, EDGE_BITS] = <int32_t>edge_bits

    cdef inline void set_joined_step(
        self, Int row, Joined made, Span left, Span right, Int first_edge
    ) noexcept nogil:
        cdef Int taken = made.taken & bits_below(self.lineup.shape.shared)
        self.set_step(
            row, made.length, left.start + made.left, right.start + made.right, first_edge, taken
        )
