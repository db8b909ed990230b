import subprocess
import sys

from lpdp_cp import generate


def test_the_table_has_a_row_for_each_number_of_slices(tmp_path, pytestconfig):
    file = tmp_path / "open.gr"
    file.write_text(generate.render(generate.maze(7, 0.05, 1), file.name))
    code = (
        "import sys; from benchmarks.slices import *; print(*table_rows(Path(sys.argv[1]), (0, 2)))"
    )
    command = [sys.executable, "-c", code, str(file)]
    done = subprocess.run(
        command, capture_output=True, text=True, check=True, cwd=pytestconfig.rootpath
    )
    assert done.stdout.count("| open | 1 |") == done.stdout.count("| open | 4 |") == 2
