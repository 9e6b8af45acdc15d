"""Replace some of a worksheet's conditional formats and validations, and keep the rest."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from linkcalc.sheets.edits import SheetEdits, Validation
from linkcalc.sheets.grid import Area, area_address, area_of
from linkcalc.sheets.parts import child, child_in_order
from linkcalc.sheets.references import normal_form
from linkcalc.sheets.stylesheet import Styles

# What may follow the cells of a worksheet.
SHEET_ORDER = (
    "conditionalFormatting", "dataValidations", "hyperlinks", "printOptions", "pageMargins",
    "pageSetup", "headerFooter", "rowBreaks", "colBreaks", "customProperties", "cellWatches",
    "ignoredErrors", "smartTags", "drawing", "legacyDrawing", "legacyDrawingHF", "drawingHF",
    "picture", "oleObjects", "controls", "webPublishItems", "tableParts", "extLst",
)  # fmt: skip


def _areas(element: Any) -> list[Area]:
    return [
        area_of(each) for each in re.findall(r"[A-Z]+\d+(?::[A-Z]+\d+)?", element.get("sqref", ""))
    ]


def replace_highlights(root: Any, edits: SheetEdits, styles: Styles) -> bool:
    """Whether anything had to change."""
    if not (replaces := edits.replaces_highlight):
        return False
    old = [
        rule
        for rule in root.iterfind("{*}conditionalFormatting/{*}cfRule")
        if replaces(rule.findtext("{*}formula") or "")
    ]
    present = [(_areas(e.getparent()), normal_form(e.findtext("{*}formula"))) for e in old]
    if sorted(present) == sorted(([e.area], normal_form(e.formula)) for e in edits.highlights):
        return False
    for rule in old:
        block = rule.getparent()
        block.remove(rule)
        if not len(block):
            root.remove(block)
    # The user's own rules stay ahead of these.
    first = 1 + max((int(e.get("priority", 0)) for e in root.iter("{*}cfRule")), default=0)
    blocks: dict[Area, Any] = {}
    for priority, each in enumerate(edits.highlights, first):
        if each.area not in blocks:
            blocks[each.area] = child_in_order(
                root, "conditionalFormatting", SHEET_ORDER, sqref=area_address(each.area)
            )
        rule = child(blocks[each.area], "cfRule", type="expression", stopIfTrue="1")
        rule.attrib.update(
            {"dxfId": str(styles.differential(each.look)), "priority": str(priority)}
        )
        child(rule, "formula").text = each.formula
    return True


def _by_line(areas: list[Area], kind: str, operator: str, formulas: Any) -> Iterator[object]:
    """A validation as it is, however a program has joined it with its like."""
    texts = tuple(normal_form(each or "") for each in formulas)[: 1 + (operator == "between")]
    for top, left, bottom, right in areas:
        for line in range(top, min(bottom, top + 50_000) + 1):
            yield line, left, right, kind, (texts[:1] if kind == "list" else (operator, texts))


def _add(listing: Any, wanted: Validation) -> None:
    element = child(listing, "dataValidation", type=wanted.kind, sqref=area_address(wanted.area))
    element.attrib.update(
        dict.fromkeys(("allowBlank", "showInputMessage", "showErrorMessage"), "1")
    )
    element.attrib.update({"errorTitle": wanted.title, "error": wanted.error})
    if wanted.kind != "list":
        element.attrib.update({"errorStyle": "warning", "operator": wanted.operator})
    if wanted.prompt:
        element.set("prompt", wanted.prompt)
    for at, formula in enumerate(wanted.formulas, 1):
        child(element, f"formula{at}").text = formula


def _validation_in(element: Any) -> Validation:
    return Validation(
        next(iter(_areas(element)), (1, 1, 1, 1)),
        element.get("type", ""),
        element.get("operator", "between"),
        tuple(each.text or "" for each in element),
        element.get("errorTitle", ""),
        element.get("error", ""),
    )


def replace_validations(root: Any, edits: SheetEdits) -> bool:
    """A cell that has a validation of the user's own gets no other."""
    if not (replaces := edits.replaces_validation):
        return False
    lists = {(each.area[0], each.formulas) for each in edits.validations if each.kind == "list"}
    old, theirs = [], []
    for each in root.iterfind("{*}dataValidations/{*}dataValidation"):
        found = _validation_in(each)
        # The very list that we would write is no loss, whoever wrote it.
        is_wanted = all((area[0], found.formulas[:1]) in lists for area in _areas(each))
        if is_wanted or replaces(found):
            old.append(each)
        else:
            theirs += _areas(each)
    wanted = [
        each
        for each in edits.validations
        if not any(
            top <= each.area[0] <= bottom and left <= each.area[3] and right >= each.area[1]
            for top, left, bottom, right in theirs
        )
    ]
    present = {
        line
        for e in old
        for line in _by_line(
            _areas(e), e.get("type"), e.get("operator", "between"), [f.text for f in e]
        )
    }
    if present == {
        line for e in wanted for line in _by_line([e.area], e.kind, e.operator, e.formulas)
    }:
        return False
    listing = root.find("{*}dataValidations")
    listing = child_in_order(root, "dataValidations", SHEET_ORDER) if listing is None else listing
    for each in old:
        listing.remove(each)
    for validation in wanted:
        _add(listing, validation)
    listing.set("count", str(len(listing)))
    if not len(listing):
        root.remove(listing)
    return True
