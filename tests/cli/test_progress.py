import io
import re
import sys
from types import SimpleNamespace

import pytest
from lpdp_cp.cli import progress

from lpdp_cp import Progress

JOINING = Progress("combine", 3, 8, 90, 100, 3725.0, 300 << 20)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def replay(monkeypatch):
    """Report events at the given times, and return what standard error got."""

    def call(stream, events):
        monkeypatch.setattr(sys, "stderr", stream)
        monkeypatch.setenv("TERM", "xterm")
        reporter = progress.Reporter()
        for now, event in events.items():
            monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda now=now: now))
            reporter(event)
        reporter.close()
        return stream.getvalue()

    return call


def test_a_terminal_shows_every_figure_and_is_cleared_afterwards(replay):
    written = replay(Terminal(), {0: JOINING, 1: JOINING})
    text = re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", written)
    assert "combine" in text and "3/8 blocks" in text
    assert "length 90  bound 100  gap 10.00%  time 1:02:05  memory 300 MiB" in text
    assert written.endswith("\x1b[2K")


def test_a_quick_solve_draws_nothing(replay):
    assert replay(Terminal(), {0: JOINING, 0.1: JOINING}) == ""


def test_a_pipe_gets_a_plain_line_every_half_minute(replay):
    line = (
        "lpdp-cp: combine, 3/8 blocks, length 90, bound 100, gap 10.00%, time 1:02:05, "
        "memory 300 MiB\n"
    )
    assert replay(io.StringIO(), dict.fromkeys(range(70), JOINING)) == 2 * line
