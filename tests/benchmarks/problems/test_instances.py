import pytest

from benchmarks.problems.instances import mazes, normal_form, subgraphs
from benchmarks.problems.manifest import read_manifest
from lpdp_cp import InputError
from lpdp_cp.model.network import Network

LINE = "p sp 3 4\na 1 2 5\na 2 1 5\na 2 3 7\na 3 2 7\n"


def everything(name):
    return True


@pytest.fixture
def folder(tmp_path):
    for file in ("easy/line-1.gr", "hard/line-2.gr"):
        (tmp_path / file).parent.mkdir()
        (tmp_path / file).write_text(LINE)
    (tmp_path / "manifest.csv").write_text(
        "upper,file,remark,source,target,lower\n,easy/line-1.gr,,,,\n9,hard/line-2.gr,x,3,2,7\n"
    )
    return tmp_path


def test_sub_folder_takes_its_rows_of_the_parent_s_manifest(folder):
    assert [instance.name for instance in read_manifest(folder, everything)] == ["line-1", "line-2"]
    (hard,) = read_manifest(folder / "hard", everything)
    assert (hard.family, hard.lower, hard.upper) == ("line", 7, 9)
    assert hard.dimacs.splitlines()[2:] == ["a 2 3 5", "a 3 2 5", "a 1 3 7", "a 3 1 7"]


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ("name\nx\n", "no column named 'file'"),
        ("file\nabsent.gr\n", "line 2: .*absent.gr"),
        ("file,lower\neasy/line-1.gr,many\n", "line 2: .*many"),
        ("file,source\neasy/line-1.gr,3\n", "line 2: .*must differ"),
    ],
)
def test_bad_manifest_names_the_line(folder, manifest, message):
    (folder / "manifest.csv").write_text(manifest)
    with pytest.raises(InputError, match=message):
        read_manifest(folder, everything)


def test_normal_form_keeps_the_heaviest_parallel_and_no_loop():
    network = normal_form(Network("ab", [0, 1, 1], [1, 0, 1], [2, 3.0, 9]))
    assert (list(network.names), network.weights) == ([1, 2], [3])


@pytest.mark.parametrize(
    ("network", "message"),
    [
        (Network("ab", [0], [1], [1], directed=True), "undirected"),
        (Network("ab", [0], [1], [1.5]), "whole weights"),
        (Network("ab", [0], [1], [-1]), "whole weights"),
        (Network("abc", [0], [1], [1]), "no path"),
    ],
)
def test_graph_that_some_solver_would_misread_is_refused(network, message):
    with pytest.raises(InputError, match=message):
        normal_form(network)


def test_recipes_name_their_family_and_size(folder):
    made = mazes([10], 0, everything) + subgraphs(
        "road", folder / "easy/line-1.gr", [2], 0, everything
    )
    sizes = {instance.name: len(instance.network.names) for instance in made}
    assert sizes == {"maze30-010": 70, "maze40-010": 60, "road-0002": 2}


def test_digest_of_a_stored_instance_never_changes(folder):
    assert [instance.digest for instance in read_manifest(folder, everything)] == [
        "61c0da267726",
        "6b9cac0a0229",
    ]


def test_road_network_may_have_one_way_streets(tmp_path):
    (tmp_path / "city.gr").write_text("p sp 3 3\na 1 2 5\na 2 1 6\na 3 2 7\n")
    (road,) = subgraphs("road", tmp_path / "city.gr", [3], 0, everything)
    assert sorted(road.network.weights) == [6, 7]
