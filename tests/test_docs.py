"""The docs' examples run and print what they show, and nothing that users can type goes undocumented."""

import re
import shlex
import shutil

import pytest
import typer.main

import relstore
from relstore.cli.app import load_commands
from relstore.solvers.registry import SOLVERS
from tests.support.paths import ROOT

PAGES = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
NUMBER = re.compile(r"\d+\.\d+(?:e-\d+)?")
TIMES = re.compile(r'^seconds .*|"seconds": \{.*?\}', re.MULTILINE)


def blocks(page, language):
    return re.findall(f"(?s)```{language}\n(.*?)```", PAGES[page])


def commands():
    for name, command in typer.main.get_command(load_commands()).commands.items():
        for inner, found in getattr(command, "commands", {"": command}).items():
            yield f"{name} {inner}".strip(), found


def flags(command):
    return {flag for given in command.params for flag in given.opts + given.secondary_opts if flag.startswith("--")}


@pytest.fixture
def in_a_clone(cli, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return cli


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_sessions_print_what_they_show(page, in_a_clone):
    """Three dots stand for any output. Times differ, and so may a number's last digits."""
    for session in "".join(blocks(page, "console")).split("$ relstore ")[1:]:
        line, _, shown = session.partition("\n")
        status, out, err = in_a_clone(*shlex.split(line))
        assert status == 0, err
        if shown != "...\n":
            out, shown = TIMES.sub("", out), TIMES.sub("", shown)
            assert NUMBER.sub("#", out) == NUMBER.sub("#", shown)
            numbers = [list(map(float, NUMBER.findall(text))) for text in (out, shown)]
            assert numbers[0] == pytest.approx(numbers[1], rel=1e-12, abs=0)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_python_examples_print_what_their_comments_say(page, in_a_clone, capsys):
    for code in blocks(page, "python"):
        exec(code, {"__name__": "example"})
        assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


def test_every_solve_of_an_example_file_works(in_a_clone):
    lines = {line for text in PAGES.values() for line in re.findall(r"(?m)^relstore (solve examples/.*)", text)}
    assert len(lines) > 5
    for line in sorted(lines):
        assert in_a_clone(*shlex.split(line, comments=True)).status == 0, line


def test_every_command_flag_and_solver_is_documented():
    everything = "\n".join(PAGES.values())
    for name, command in commands():
        assert f"`{name}" in PAGES["docs/commands.md"]
        assert "relstore " + name in command.epilog, "its help has no example"
        assert [flag for flag in flags(command) if not re.search(f"{flag}(?![\\w-])", everything)] == []
    assert [name for name in SOLVERS if f"`{name}`" not in PAGES["docs/commands.md"]] == []


def test_every_flag_in_an_example_exists():
    known = dict(commands())
    for text in [*PAGES.values(), *(command.epilog for command in known.values())]:
        for name, rest in re.findall(f"relstore ({'|'.join(known)})( [^`\n#|]*)", text):
            assert set(re.findall(r" (--[a-z][\w-]*)", rest)) <= flags(known[name]) | {"--help"}, name + rest


def test_every_public_name_is_documented():
    methods = [name for name in vars(relstore.Database) if not name.startswith("_")]
    page = PAGES["docs/library.md"]
    assert [name for name in (*relstore.__all__, *methods) if not re.search(f"`(relstore\\.)?{name}\\b", page)] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", PAGES[page]):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
