import bz2
import gzip
import io
import lzma
import subprocess
import sys

import pytest

from lpdp_cp import InputError
from lpdp_cp.formats import load
from lpdp_cp.formats.text import document

SAMPLES = {
    "g.gr": "c café\np sp 2 2\na 1 2 5\na 2 1 5\n",
    "g.graph": "% café\n3 1 1\n3 5\n\n1 5\n",
    "g.csv": "from,to,weight\nZürich,São Paulo,5\n",
    "g.graphml": '<?xml version="1.0" encoding="UTF-8"?>\n<graphml><graph>\n<node id="é"/>'
    '<edge source="é" target="é"/></graph></graphml>\n',
    "g.gml": 'graph [\nnode [ id 0 label "é" ]\nedge [ source 0 target 0 ]\n]\n',
    "g.maze": "S.\n#T\n",
    "g.map": "type octile\nheight 1\nwidth 3\nmap\n..@\n",
    "matrix.csv": ",é,b\né,0,1\nb,1,0\n",
    "g.mtx": "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n",
    "g.hcp": "TYPE : HCP\nDIMENSION : 2\nEDGE_DATA_SECTION\n1 2\n-1\n",
    "g.tntp": "<NUMBER OF LINKS> 1\n<END OF METADATA>\n1 2 900 5 ;\n",
    "g.net": '*Vertices 2\n1 "é"\n2 "b"\n*Edges\n1 2\n',
    "g.gexf": '<gexf><graph><node id="é"/><edge source="é" target="é"/></graph></gexf>\n',
    "g.json": '{"nodes": [{"id": "é"}], "links": [{"source": "é", "target": "é"}]}\n',
    "g.dot": "graph {\né -- b [weight=2]\n}\n",
    "g.d6": "&DI?AO?\n",
    "g.adjlist": "é: b c\nb: c\n",
    "g.tsp": "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n",
    "g.geojson": '{"type": "LineString",\n"coordinates": [[0, 0], [1, 1]]}\n',
}
SAVINGS = {
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "crcrlf": lambda text: text.replace("\n", "\r\r\n"),
    "no last line end": str.rstrip,
    "padded": lambda text: "\n" + text.replace("\n", " \n") + "\n\x1a",
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", SAMPLES)
def test_any_saving_of_any_format_is_read_from_standard_input(
    loaded, save, monkeypatch, name, saving
):
    data = save(SAVINGS[saving](SAMPLES[name])).read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert load("-") == loaded(SAMPLES[name], name)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Москва", "cp1251"), ("Łódź", "cp1250"), ("東京", "cp932"), ("盔慌舅恍", "gbk")],
)
def test_another_code_page_must_be_named(loaded, refusal, name, encoding):
    data = f"a,b\nb,{name}\n".encode(encoding)
    assert "line 2: the text is neither UTF-8 nor Western European" in refusal(data)
    assert loaded(data, encoding=encoding).names == ["a", "b", name]


def test_the_code_page_of_a_dimacs_comment_does_not_matter(edges):
    assert edges("c Москва\np edge 2 1\ne 1 2\n".encode("cp1251")) == [(1, 2, 1)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "graph: is empty"),
        (b"\xa0", "graph: is empty"),
        (b"\x89PNG\0\0\0\0", "graph: is not a text file"),
        (b"PK\x03\x04", "graph: the zip archive is truncated"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "graph: is an old .xls workbook"),
        (b"\0\0\0\x0d\x0a\x09OSMHeader\x18\x7c", "graph: OpenStreetMap's PBF"),
        (gzip.compress(b"a,b\n" * 99, mtime=0)[:-9], "graph: the compressed data is truncated"),
        ("a,b\n".encode("utf-16")[:-1], "graph: is truncated, or not utf-16 text"),
    ],
)
def test_what_is_not_text_is_refused(refusal, data, message):
    assert refusal(data).startswith(message)


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        load(tmp_path / "absent")
    with pytest.raises(InputError, match="cannot be read"):
        load(tmp_path)


def test_size_is_limited_before_and_after_unzipping(refusal, monkeypatch):
    monkeypatch.setattr(document, "MAX_BYTES", 2**20)
    monkeypatch.setattr(document, "MAX_LINES", 10)
    large = b"a" * (2**20 + 1)
    assert "limit of 1 MiB" in refusal(large)
    assert "limit of 1 MiB" in refusal(gzip.compress(large))
    assert "limit of 10 lines" in refusal("a,b\n" * 11)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_header_past_a_limit_is_refused_before_the_rest_is_read(refusal, pack):
    data = b"p sp 11000000 1\n" + b"c\n" * 2**20 + b"\0"  # the end would be refused as binary
    assert "line 1: 11,000,000 vertices are more than" in refusal(pack(data))


@pytest.mark.parametrize("row", ["a{0} b{0}", "a{0},b{0},2", '"a {0}", b{0}', "{0},1{0:05}.0"])
def test_an_edge_lists_vertices_are_counted_before_it_is_split(loaded, refusal, monkeypatch, row):
    monkeypatch.setattr(document, "MAX_VERTICES", 40_000)
    rows = [row.format(i) + "\n" for i in range(20_001)]
    assert len(loaded("".join(rows[1:] * 2)).names) == 40_000
    assert "line 20001: the vertices pass the limit of 40,000" in refusal("".join(rows))


@pytest.mark.parametrize(
    ("name", "start", "row", "end"),
    [
        ("g.adjlist", "", "left{0} right{0} # note{0}\n", ""),
        ("g.adjlist", "", '"left {0}": ["right n{0}", "left {0}"],\n', ""),
        ("g.adjlist", "", "left {0}: right n{0}\n", ""),
        ("g.dot", "strict digraph G { rankdir=LR; node [shape=box]\n", "l{0} -> r{0};", "}"),
        (
            "g.dot",
            "graph {",
            'subgraph s{0} {{ "l{0}":p{0} -- -{0}.5 [label="]x{0}"] l{0} }} // c{0}\n',
            "}",
        ),
        (
            "g.geojson",
            '{"type": "GeometryCollection", "geometries": [',
            '{{"type": "LineString", "coordinates": [[{0}, 1], [{0}, 2], [{0}, 3]]}},\n'
            '{{"type": "Polygon", "coordinates": [[[{0}, 5], [{0}, 6], [0, 7], [{0}, 5]]]}},',
            '{"type": "Point", "coordinates": [0, 1]}]}',
        ),
    ],
)
def test_distinct_names_are_counted_before_parsing(
    loaded, refusal, monkeypatch, name, start, row, end
):
    monkeypatch.setattr(document, "MAX_VERTICES", 200)
    rows = [row.format(i) for i in range(101)]
    assert len(loaded(start + "".join(rows[1:] * 2) + end, name).names) == 200
    assert "the vertices pass the limit of 200" in refusal(start + "".join(rows) + end, name)


def test_nodes_are_counted_before_they_are_parsed(refusal, monkeypatch):
    monkeypatch.setattr(document, "MAX_VERTICES", 2)
    assert "line 4: the vertices pass" in refusal("<graphml><graph>\n" + '<node id="a"/>\n' * 9)
    assert "line 4: the vertices pass" in refusal("graph [\n" + "node [ id 1 ]\n" * 9)


def test_loading_imports_neither_networkx_nor_the_engine(save):
    files = [str(save(text, name)) for name, text in SAMPLES.items()]
    script = (
        "import sys; from lpdp_cp.formats import load\n"
        "unwanted = {'networkx', 'openpyxl', 'lpdp_cp.engine'}\n"
        "print(len([load(f) for f in sys.argv[1:]]), unwanted & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, *files]).strip() == b"19 set()"
