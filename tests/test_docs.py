"""Run the examples of the README and the manual.

A `console` block holds commands and their output, where ... stands for anything. A block after
<!-- file: NAME --> is saved under that name first. Python examples are doctests.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from tests.support.budgets import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)


LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.sampled
@pytest.mark.parametrize("page", PAGES, ids=lambda each: each.relative_to(ROOT).as_posix())
def test_the_examples_run_and_the_links_lead_somewhere(cli, page):
    text, names = page.read_text("utf-8"), {}
    for file, language, body in BLOCK.findall(text):
        if file:
            Path(file).write_text(body, "utf-8")
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert (
                not doctest.DocTestRunner(optionflags=LOOSELY).run(test, clear_globs=False).failed
            )
            names = test.globs
        for example in body.split("$ linkcalc ")[1:] if language == "console" else ():
            command, _, expected = example.partition("\n")
            result = cli(
                *shlex.split(command),
                status=int("Findings" in expected or command.startswith("diff")),
            )
            shown = result.stdout + result.stderr
            assert doctest.OutputChecker().check_output(expected or "...", shown, LOOSELY), shown
    for link in re.findall(r"\]\(([\w./-]+\.(?:md|png))[#)]", text):
        assert (page.parent / link).exists(), link
