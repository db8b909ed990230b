import errno
import os

import pytest

from lpdp_cp import InputError
from lpdp_cp.formats import check_writable, write_atomic


def test_a_link_and_the_mode_survive_replacement(save, tmp_path):
    target = save("old", "target")
    target.chmod(0o600)
    (link := tmp_path / "link").symlink_to(target)
    write_atomic(link, "né\n")
    assert link.is_symlink() and target.read_bytes() == b"n\xc3\xa9\n"
    assert target.stat().st_mode & 0o777 == 0o600


def test_a_full_disk_leaves_the_old_file_and_no_litter(save, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = save("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="cannot be written: No space left"):
        write_atomic(path, b"new")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomic(pipe, "1\n")
        assert reader.read() == b"1\n"


def test_checking_creates_nothing(tmp_path):
    check_writable(tmp_path / "new")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "message"),
    [(".", "it is a folder"), ("absent/file", "there is no folder"), ("x" * 300, "too long")],
    ids=["folder", "absent", "long"],
)
def test_a_bad_place_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_writable(tmp_path / name)
