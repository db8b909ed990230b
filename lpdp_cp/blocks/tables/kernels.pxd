"""How rows are encoded. `table.py` and `rows.py` describe the two forms of a table."""

from ...runtime.words cimport Int

cpdef enum:
    # The slots of a row. The first is 1 if both ends of the path lie in the block, the second
    # stands for a single end, and the rest for the boundary.
    SEALED = 0
    LOOSE = 1
    FIRST_PORT = 2
    MOST_PORTS = 60  # So that the slots which a row uses fit the bits of a word.

    # A segment's *sense*, seen from one of its ends. The senses of its parts combine as bits.
    EITHER = 0
    AWAY = 1
    TOWARDS = 2
    BLOCKED = 3

    # Where a slot takes a whole byte, its sense stands above its mate.
    SENSE_SHIFT = 6
    MATE_BITS = 63

# An enum holds only 32 bits, so each of these constants is given as its expression in C.
cdef extern from *:
    # The loss of a row that is in no solution at all. A sum of two still fits.
    const Int ENDLESS "(1LL << 61)"
    # Any other slack or charge is capped at this, which is safe because it only prunes less. So the
    # losses of two rows, each with a charge for every port, stay below `ENDLESS`.
    const Int MOST_SLACK "(1LL << 54)"
    const Int NO_LENGTH "(-(1LL << 62))"  # Below the length of any row.


cdef inline Int opposite(Int sense) noexcept nogil:
    """A sense as it is seen from the other end."""
    return sense >> 1 | (sense & 1) << 1
