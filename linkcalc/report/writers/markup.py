"""HTML, Markdown and LaTeX from templates. Every value is escaped, and templates are sandboxed."""

from __future__ import annotations

import html
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jinja2 import FunctionLoader, StrictUndefined, TemplateSyntaxError
from jinja2.sandbox import ImmutableSandboxedEnvironment

from linkcalc.errors import error_at
from linkcalc.report.maths import GREEK, Formula, latex, mathml
from linkcalc.report.parts import Part
from linkcalc.report.typography import runs
from linkcalc.sheets.disk import read_bytes
from linkcalc.sheets.encodings import decode

_LATEX = {
    **{each: "\\" + each for each in "&%$#_{}"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\textquotedbl{}",
    "[": "{[}", "]": "{]}", "*": "{*}", "-": "-{}", "`": r"\textasciigrave{}", ",": ",{}",
    "\u00a0": "~", "\u2009": r"\,", "\u202f": r"\,", "−": "$-$", "×": r"$\times$", "·": r"$\cdot$",
    "≤": r"$\le$", "≥": r"$\ge$", "≈": r"$\approx$", "≠": r"$\ne$", "→": r"$\to$",
    "∞": r"$\infty$", "√": r"$\surd$", "†": r"\dag{}", "′": "$'$",
    "\u2003": r"\quad{}", "‡": r"\ddag{}", "÷": r"$\div$",
    **{letter: f"$\\{name}$" for letter, name in GREEK.items()},
}  # fmt: skip
_LATEX_DELIMITERS = ("((*", "*))", "(((", ")))", "((=", "=))")


def templates_folder() -> Path:
    """Inside the installed package, or beside it in a checkout."""
    package = Path(__file__).parents[2]
    return next(
        each for each in (package / "templates", package.parent / "templates") if each.is_dir()
    )


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_{}\[\]|~$#])", r"\\\1", html.escape(text, quote=False))


def _latex(text: str) -> str:
    text = re.sub(r"(?<=[_/])(?=\w{2})", "\0", text)  # long names may break here
    return "".join(r"\allowbreak{}" if each == "\0" else _LATEX.get(each, each) for each in text)


_TAGS = {"": "{}", "sub": "<sub>{}</sub>", "sup": "<sup>{}</sup>"}
_FORMATS: dict[str, tuple[Callable[[str], str], dict[str, str]]] = {
    "html": (html.escape, _TAGS),
    "md": (_markdown, _TAGS),
    "tex": (_latex, {"": "{}", "sub": r"\textsubscript{{{}}}", "sup": r"\textsuperscript{{{}}}"}),
}


def _maths(formula: Formula, suffix: str) -> str:
    if suffix == "html":
        return f'<math displaystyle="true">{mathml(formula)}</math>'
    if suffix == "tex":
        return f"$\\displaystyle {latex(formula, _latex)}$"
    # Viewers of Markdown disagree on escapes inside a formula, so there are none.
    text = latex(
        formula, lambda words: re.sub(r"[^\w％ .,;:/()°·“”−=+-]|_", " ", words.replace("%", "％"))
    )
    return f"$\\displaystyle {text.strip()}$"


class _Verbatim(str):
    """Text that a template's author has marked as needing no escape."""


def _own_file(template: Path, suffix: str) -> Path:
    return template / f"report.{suffix}" if template.is_dir() else template


def knows_sections(template: Path, suffix: str) -> bool:
    """Whether a user's template draws the sections, by itself or through ours."""
    text = decode(read_bytes(_own_file(template, suffix)))[0]
    return bool(re.search(rf"""\.sections\b|["']report\.{suffix}["']""", text))


def render(parts: list[Part], suffix: str, template: Path | None = None) -> str:
    """`template` is a file, or a folder whose report.html, .md or .tex overrides ours."""
    escape, scripts = _FORMATS[suffix]
    name = f"report.{suffix}"
    own = _own_file(template, suffix) if template else None

    def load(wanted: str) -> str | None:
        path = own if wanted == "own" else templates_folder() / name if wanted == name else None
        return decode(read_bytes(path))[0] if path else None

    def finalize(value: Any) -> Any:
        if isinstance(value, _Verbatim | int | float):
            return value
        return "".join(scripts[run.script].format(escape(run.text)) for run in runs(str(value)))

    delimiters: Any = _LATEX_DELIMITERS if suffix == "tex" else ()
    environment = ImmutableSandboxedEnvironment(
        *delimiters,
        loader=FunctionLoader(load),
        finalize=finalize,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["verbatim"] = _Verbatim
    environment.filters["maths"] = lambda formula: _Verbatim(_maths(formula, suffix))
    environment.filters["plain"] = lambda text: _Verbatim(
        escape("".join(r.text for r in runs(text)))
    )
    try:
        return environment.get_template("own" if own else name).render(parts=parts)
    except Exception as error:  # a user's template can fail in any way
        if not own or hasattr(error, "cause"):
            raise
        line = f" on line {error.lineno}" if isinstance(error, TemplateSyntaxError) else ""
        raise error_at(
            f"the template fails{line}: {error}. "
            "'linkcalc templates FOLDER' gives sound ones to start from.",
            file=str(own),
        ) from None
