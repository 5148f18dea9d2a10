"""The pages of the manual that show sessions print what they show."""

import doctest
import os
import re
import subprocess
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_shell(session: str) -> None:
    for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", session):
        if command.startswith("cd "):
            os.chdir(command[3:])
            continue
        printed = subprocess.getoutput(command)
        assert doctest.OutputChecker().check_output(shown, printed, FLAGS), f"$ {command}\n{printed}"


def edit(block: str) -> None:
    """Does what the comment in the first line says."""
    if order := re.match(r"[;#] (Add to|Replace the last line of) (\S+)\n", block):
        file = Path(order[2])
        lines = file.read_text(encoding="utf-8").splitlines(keepends=True)
        file.write_text("".join(lines if order[1] == "Add to" else lines[:-1]) + block, encoding="utf-8")


@pytest.mark.parametrize("page", ["tutorial.md", "python.md", "corpora.md", "guessing.md"])
def test_a_page_holds(page: str, infimum: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(infimum.parent), prepend=os.pathsep)
    blocks = re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (DOCS / page).read_text(encoding="utf-8"))
    for language, block in blocks:
        (run_shell if language == "console" else edit)(block)
    python = "\n".join(block for language, block in blocks if language == "pycon")
    examples = doctest.DocTestParser().get_doctest(python, {}, page, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=FLAGS, verbose=False).run(examples)
    assert failed == 0 < attempted


def test_every_link_leads_somewhere() -> None:
    def anchors(page: Path) -> set[str]:
        headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    readme, pages = DOCS.parent / "README.md", list(DOCS.glob("*.md"))
    for page in readme, *pages:
        prose = re.sub(r"(?s)```.*?```|`[^`]*`", "code", page.read_text(encoding="utf-8"))
        for file, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", prose):
            target = page.parent / file if file else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (
                f"{page.name}: {file}#{anchor}"
            )
    assert [
        page.name for page in pages if f"(docs/{page.name})" not in readme.read_text(encoding="utf-8")
    ] == []
