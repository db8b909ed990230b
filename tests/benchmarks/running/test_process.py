import sys
import time

import psutil
import pytest

from benchmarks.running.process import run_capped

MIB = 1 << 20


def has_ended(pid):
    for _ in range(1000):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.01)
    return False


def test_peak_memory_is_the_command_s_and_not_the_runner_s():
    ballast = b"x" * (200 * MIB)
    ended = run_capped([sys.executable, "-c", f"print(len(b'x' * {60 * MIB}))"], 60, 500 * MIB)
    assert (ended.exit_code, int(ended.stdout), ended.killed) == (0, 60 * MIB, False)
    assert 60 * MIB < ended.peak_bytes < len(ballast)


@pytest.mark.parametrize(("script", "killed"), [("wait", True), ("exit", False)])
def test_children_end_with_the_command(script, killed):
    ended = run_capped(["sh", "-c", f"sleep 600 & echo $!; {script}"], 1, 500 * MIB)
    assert ended.killed == killed
    assert has_ended(int(ended.stdout))


def test_memory_of_a_child_counts_against_the_cap():
    hog = f"import time; x = b'x' * {120 * MIB}; time.sleep(600)"
    ended = run_capped(["sh", "-c", '"$0" -c "$1"; true', sys.executable, hog], 900, 80 * MIB)
    assert ended.killed
    assert ended.peak_bytes > 80 * MIB


def test_abandoned_command_is_killed():
    assert run_capped(["sleep", "600"], 900, 500 * MIB, abandoned=lambda: True).killed


def test_ctrl_c_ends_the_command_quietly(tmp_path, capfd):
    pid = tmp_path / "pid"

    def interrupt_once_started():
        if pid.exists() and pid.read_text():
            raise KeyboardInterrupt

    command = ["sh", "-c", f"echo $$ > {pid}; exec sleep 600"]
    with pytest.raises(KeyboardInterrupt):
        run_capped(command, 900, 500 * MIB, abandoned=interrupt_once_started)
    assert has_ended(int(pid.read_text()))
    assert capfd.readouterr() == ("", "")
