"""The manual's examples run as written. docs/commands.md lists every flag.

A page's `sh` and `python` blocks run in order, in a scratch folder that holds sample_data/.
A comment on the line above a block changes that:

    <!-- not run: REASON -->    its flags or its syntax are checked, and no more
    <!-- file: NAME -->         it is saved under that name
"""

import itertools
import re
import shlex
import shutil
import textwrap
from pathlib import Path

import pytest

from tests.cli.town import flags_of_commands, geochps

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"^(?: *<!-- (?P<mark>not run|file): (?P<detail>[^\n]+) -->\n+)?"
    r" *```(?P<language>\w*)\n(?P<code>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def commands(script):
    """The arguments of each `geochps` command in a shell script."""
    for line in script.replace("\\\n", " ").splitlines():
        lexer = shlex.shlex(line, posix=True, punctuation_chars=True)
        lexer.whitespace_split = True
        for _, group in itertools.groupby(lexer, lambda word: word in ("&&", ";", "|", ">")):
            words = list(itertools.dropwhile(lambda word: "=" in word, group))
            if words[:1] == ["geochps"]:
                yield words[1:]


def test_commands_are_found_among_other_shell():
    script = "pip install . && geochps demo  # try it\nA=1 geochps site \\\n --title 'a; b' > out"
    assert list(commands(script)) == [["demo"], ["site", "--title", "a; b"]]


@each_page
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    flags, variables = flags_of_commands(), {}
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        code, is_run = textwrap.dedent(block["code"]), block["mark"] is None
        if block["mark"] == "file":
            Path(block["detail"]).write_text(code, encoding="utf-8")
        elif block["language"] == "python":
            compiled = compile(code, page.name, "exec")
            if is_run:
                exec(compiled, variables)
        elif block["language"] in ("sh", "bash"):
            for words in commands(code):
                known = {"--help", "--version", *flags.get(words[0], ())}
                assert words[0] in {*flags, *known}, words
                assert {word for word in words if re.match(r"--?[a-z]", word)} <= known, words
                if is_run:
                    run = geochps(*words)
                    assert run.exit_code == 0, f"{shlex.join(words)}\n{run.stderr}"


@each_page
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_lists_every_command_and_flag():
    words = set(re.findall(r"[-\w]+", (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")))
    flags = flags_of_commands()
    assert set(flags).union(*flags.values()) - words == set()
