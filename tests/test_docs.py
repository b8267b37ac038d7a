"""The manual's commands and code run, and its generated parts are current.

The blocks of every page are found here, and their language says what is done with them: `python` and `console` run,
in the page's order. `sh` is for what installs, serves or takes long, so its commands have their arguments parsed, like
those in the running text.
"""

import argparse
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from support.workbooks import save

import latenet
from latenet.cli.arguments import make_parser
from latenet.cli.main import main
from latenet.generators.examples import EXAMPLES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


FENCED = re.compile(r"^ *```(.*)\n((?:.*\n)*?) *```$", re.MULTILINE)
RUN, PARSED, SHOWN = {"python", "console"}, {"sh"}, {"text", "json"}


def blocks(page, languages):
    return [block for block in FENCED.findall(page.read_text(encoding="utf-8")) if block[0] in languages]


def commands(text):
    """The words of each. A program that is called by its path is known by its name."""
    lines = (shlex.split(part, comments=True) for part in re.split(r"\n|&&", text))
    return [[words[0].rpartition("/")[2], *words[1:]] for words in lines if words]


def mentioned(page, start):
    """The page's commands that start like this and are not run."""
    text = page.read_text(encoding="utf-8")
    lines = [*re.findall(r"`((?:latenet|python) [^`]+)`", FENCED.sub("", text)), *(b[1] for b in blocks(page, PARSED))]
    return [words for line in lines for words in commands(line) if " ".join(words).startswith(start)]


def test_no_block_is_passed_over():
    for page in PAGES:
        fences = re.findall(r"^ *(?:```|~~~)", page.read_text(encoding="utf-8"), re.MULTILINE)
        assert len(fences) == 2 * len(blocks(page, RUN | PARSED | SHOWN)), page


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, RUN)], ids=lambda page: page.name)
def test_the_commands_and_code_run(page, tmp_path, monkeypatch):
    monkeypatch.setattr("latenet.studies.waiting._MOST_SOLVES", 0)  # test_compare.py runs that search
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page, RUN):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        for program, *words in commands(text) if language == "console" else ():
            assert program == "latenet", "Only latenet is run. Mark other commands as sh."
            make_parser().parse_args(words)
            assert main(words + ["--jobs", "1"] * ("--jobs" in words)) == 0, words  # test_many_solves.py has the rest
            if words[0] == "template" and "france" in words:
                stand_in_for_france(Path(words[1]))


def stand_in_for_france(path):
    """Its solves take a minute, so the small example takes its place, with one of its scenarios."""
    assert main(["check", str(path)]) == 0
    slump = [row for row in EXAMPLES["france"].sheets()["Scenarios"] if row[0] in ("Scenario", "Slump")]
    save(EXAMPLES["starter"].sheets() | {"Scenarios": slump}, path)


def test_the_commands_that_are_only_mentioned_parse():
    found = [words[1:] for page in PAGES for words in mentioned(page, "latenet ") if "COMMAND" not in words]
    assert len(found) > 10
    assert [words for words in found if not (parses(words) or parses([*words, "plan.xlsx"]) or is_command(words))] == []


def parses(words):
    try:
        make_parser().parse_args(words)
    except SystemExit as stop:
        return stop.code == 0
    except latenet.InputError:
        return False
    return True


def is_command(words):
    return len(words) == 1 and parses([*words, "--help"])


def test_the_benchmarks_take_the_arguments_that_the_manual_gives(monkeypatch):
    class Parsed(Exception):
        pass

    def parse_and_stop(parser):
        assert parser.parse_known_args()[1] == []
        raise Parsed

    monkeypatch.setattr(argparse.ArgumentParser, "parse_args", parse_and_stop)
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    found = [words[1:] for page in PAGES for words in mentioned(page, "python benchmarks/")]
    assert len(found) > 10
    for script, *words in found:
        monkeypatch.setattr(sys, "argv", [script, *words])
        if ".parse_args()" in (ROOT / script).read_text(encoding="utf-8"):
            with pytest.raises(Parsed):
                runpy.run_path(str(ROOT / script), run_name="__main__")
        else:
            assert words == [], script
            runpy.run_path(str(ROOT / script))


def test_the_reference_follows_the_schema():
    for path, text in runpy.run_path(str(ROOT / "docs" / "build.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run: python docs/build.py"


def test_links_lead_somewhere():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 20
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_every_public_name_loads_and_is_documented():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in latenet.__all__ if getattr(latenet, name) and name not in page] == ["__version__"]
