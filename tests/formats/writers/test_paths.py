import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from lpdp_cp import InputError
from lpdp_cp.formats import format_path, read_path
from lpdp_cp.model.network import Network

# Users keep their path files. These bytes must give these names in every release.
STORED = (
    b'New York\n007\n7\n3,4\n#tag\nZ\xc3\xbcrich\n6" nail\nback\\slash\n'
    b'"# hash"\n"\\"quoted\\""\n" padded "\n"two\\nlines"\n""\n'
)
NAMES = ["New York", "007", "7", "3,4", "#tag", "Zürich", '6" nail', "back\\slash"]
NAMES += ["# hash", '"quoted"', " padded ", "two\nlines", ""]


def graph_of(names):
    return Network(names, [], [], [])


def test_a_stored_path_file_still_opens(save):
    assert read_path(save(STORED), graph_of(NAMES)) == NAMES
    assert read_path(save(b"3\n1\n2\n3\n"), graph_of([1, 2, 3])) == [3, 1, 2, 3]
    assert format_path(NAMES).encode() == STORED


@settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.text() | st.text(' "#\\{a\n\ufeff\x1a\xa0'), min_size=1, unique=True))
@example(['{"path": ["a"]}', "a"])
@example(["BZh91AY&SY"])
@example(['<?xml version="1.0" encoding="cp1251"?>', "é"])
def test_any_names_round_trip(save, names):
    assert read_path(save(format_path(names)), graph_of(names)) == names


@pytest.mark.parametrize(
    "content",
    [
        '# my route\r\n\r\n "6"" nail" \r\n7'.encode("utf-16"),
        '{"status": "optimal", "path": ["6\\" nail", "7"]}',
    ],
)
def test_typed_files_and_json_results_are_read(save, content):
    assert read_path(save(content), graph_of(NAMES)) == ['6" nail', "7"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("7\n\nNew Yrok\n", "line 3: there is no vertex 'New Yrok'; did you mean 'New York'"),
        ("# nothing\n", "holds no vertices"),
        ('{"path": null}', "this result holds no path"),
    ],
)
def test_faults_are_reported(save, text, message):
    with pytest.raises(InputError, match=message):
        read_path(save(text), graph_of(NAMES))
