"""Word's fields and bookmarks, which python-docx does not write."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn


def element(parent: Any, tag: str, **attributes: str) -> Any:
    child = OxmlElement(tag, {qn(f"w:{key}"): value for key, value in attributes.items()})
    parent.append(child)
    return child


def add_field(paragraph: Any, code: str, shown: str) -> None:
    """With its present value, so that it reads rightly before Word updates it."""
    element(paragraph.add_run()._r, "w:fldChar", fldCharType="begin")
    instruction = element(paragraph.add_run()._r, "w:instrText")
    instruction.set(qn("xml:space"), "preserve")
    instruction.text = f" {code} "
    element(paragraph.add_run()._r, "w:fldChar", fldCharType="separate")
    paragraph.add_run(shown)
    element(paragraph.add_run()._r, "w:fldChar", fldCharType="end")


@contextmanager
def bookmark(paragraph: Any, name: str, number: int) -> Iterator[None]:
    element(paragraph._p, "w:bookmarkStart", id=str(number), name=name)
    yield
    element(paragraph._p, "w:bookmarkEnd", id=str(number))
