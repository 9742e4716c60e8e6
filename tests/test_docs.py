"""Every example in the docs runs, and prints what the page says.

A fence with `title=NAME` is saved as that file. In a `console` fence each `$ bnmaint` line is run, and each line after
it must appear in the output, in order, with `...` for anything. A `pycon` fence is a doctest.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.support import motif_reference

ROOT = Path(__file__).parents[1]
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("case_studies/*/README.md")])
FENCE = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def squeezed(line):
    return " ".join(line.split())


def check_session(session, cli):
    for block in re.split(r"^\$ ", session.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, *expected = block.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        assert program == "bnmaint", f"only bnmaint runs in a console fence: {command}"
        done = cli(*arguments)
        assert done.status != 2 or any("error" in line for line in expected), f"{command}\n{done.err}"
        lines = iter(map(squeezed, (done.err + done.out).splitlines()))
        for wanted in filter(None, map(squeezed, expected)):
            pattern = ".*".join(re.escape(part.strip()) for part in wanted.split("..."))
            found = wanted == "..." or any(re.search(pattern, line) for line in lines)
            assert found, f"{command}\ndoes not print, in order: {wanted}\n{done.err}{done.out}"


@each_page
@pytest.mark.filterwarnings("ignore::bnmaint.ModelWarning")
def test_examples(page, cli, tmp_path, monkeypatch):
    if page.parent.parent.name == "case_studies":
        shutil.copytree(page.parent, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, more, body in FENCE.findall(page.read_text("utf-8")):
        if titled := re.search(r"title=(\S+)", more):
            file = tmp_path / titled.group(1)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(body, "utf-8")
        elif language == "console":
            check_session(body, cli)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs


@each_page
def test_links(page):
    for target in re.findall(r"\]\(([^)#]+)(?:#[^)]*)?\)", FENCE.sub("", page.read_text("utf-8"))):
        assert target.startswith("http") or (page.parent / target).exists(), target


def test_a_wrong_figure_in_a_page_is_caught(cli):
    with pytest.raises(AssertionError, match="does not print"):
        check_session("$ bnmaint evaluate water_heater\nAvailability 0.851705\n", cli)


def test_motif_reference_is_current():
    assert motif_reference.PAGE.read_text("utf-8") == motif_reference.current_page()
