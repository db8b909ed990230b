"""Names and messages stay text in the report, in its pictures and on the terminal."""

from dataclasses import replace

import pytest
from markdown_it import MarkdownIt

from benchmarks.__main__ import main
from benchmarks.records import Outcome, Point, Record
from benchmarks.reporting.markdown import bullets, table
from benchmarks.reporting.report import write_report

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
NAMES = ["=1+1", "a|b\\|c", "# a", "1. a", "- a", "*a* _b_ ~~c~~", "![a](b)", "<b>&amp;", "`a`"]


@pytest.mark.parametrize("name", NAMES)
def test_name_is_rendered_as_it_is_spelled(name):
    for source in (bullets([name]), table([name], [])):
        (inline,) = (token for token in MARKDOWN.parse(source) if token.type == "inline")
        assert [(child.type, child.content) for child in inline.children] == [("text", name)]


@pytest.mark.filterwarnings("error")
def test_no_name_steers_the_report_or_its_pictures(tmp_path):
    name = "_$\\nosuchcommand$ <script> [a](b) \x1b[2J 道\n# b ```"
    proof = Record(name, name, 2, name, None, Outcome.SOLVED, 1, 1, 1, 1, 0.5, note=name)
    proof = replace(proof, machine=name, command=f"```\n{name}", trace=(Point(0.1, 1, 2),))
    others = [
        replace(proof, solver=f"{name}{outcome}", outcome=outcome, upper_bound=2)
        for outcome in Outcome
    ]
    still_open = replace(proof, instance=f"{name}2", outcome=Outcome.TIMEOUT, upper_bound=2)
    source = write_report([proof, still_open, *others], tmp_path).read_text()
    page = MARKDOWN.render(source)
    assert "\x1b" not in source
    assert [page.count(tag) for tag in ("<script", "<a ", "<h1", "<pre")] == [0, 0, 1, 1]
    assert page.count("<img") == len(list(tmp_path.glob("*.png"))) == 4


def test_no_name_or_message_steers_the_terminal(tmp_path, capsys):
    (tmp_path / "=1+1\x1b[2J.gr").write_text("p sp 2 2\na 1 2 1\na 2 1 1\n")
    (tmp_path / "manifest.csv").write_text("file,lower\n=1+1\x1b[2J.gr,1\n")
    solvers = [
        "--external=a=sh -c 'echo 0' {file}",
        "--external=b=sh -c 'echo \x1b[H; exit 3' {file}",
    ]
    for _ in range(2):
        assert main([str(tmp_path), f"--output={tmp_path}", "--solvers=a,b", *solvers]) == 1
    said = capsys.readouterr().err
    assert "\x1b" not in said
    assert "FAILED =1+1\\x1b[2J: a is wrong" in said
    assert "0 runs to make" in said
    assert "\n=" not in (tmp_path / "results.csv").read_text()
