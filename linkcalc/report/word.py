"""Word documents, in the paragraph styles that ITU's templates are believed to use."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Emu, Pt

from linkcalc.errors import LinkcalcError, error_at, located
from linkcalc.report.parts import Figure, Part, Table
from linkcalc.report.typography import runs
from linkcalc.sheets.disk import read_bytes
from linkcalc.sheets.package import Package

# Name: size, bold, centred, space before, space after, kept with the next paragraph.
_STYLES = {
    "Annex_title": (14, True, True, 12, 6, True),
    "Annex_ref": (11, False, True, 0, 0, True),
    "Heading_b": (11, True, False, 14, 3, True),
    "Table_No": (10, False, True, 18, 4, True),
    "Table_title": (10, True, True, 0, 6, True),
    "Table_head": (9, True, True, 3, 3, True),
    "Table_text": (9, False, False, 2, 2, False),
    "Table_legend": (9, False, False, 4, 0, False),
    "Figure_No": (10, False, True, 18, 4, True),
    "Figure_title": (10, True, True, 0, 4, True),
    "Figure": (10, False, True, 0, 10, False),
    "Note": (10, False, False, 6, 0, False),
}
_KEPT_TOGETHER = 32  # lines; a longer table may run over a page


def _element(parent: Any, tag: str, **attributes: str) -> Any:
    element = OxmlElement(tag, {qn(f"w:{key}"): value for key, value in attributes.items()})
    parent.append(element)
    return element


def _opened(styles: Path | None) -> Any:
    """An empty document: the user's own, for its styles, page and headers, or a plain A4 one."""
    if styles is None:
        document: Any = docx.Document()
        page = document.sections[0]
        page.page_width, page.page_height = Cm(21), Cm(29.7)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2)
        document.core_properties.author = document.core_properties.comments = ""
        return document
    data = read_bytes(styles)
    with located(file=str(styles)):
        package = Package(data)
        # python-docx opens documents only, and a template differs by this one word.
        types = package.read("[Content_Types].xml").replace(b".template.main", b".document.main")
        try:
            document = docx.Document(io.BytesIO(package.with_parts({"[Content_Types].xml": types})))
        except LinkcalcError:
            raise
        except Exception:  # python-docx has no one error class for a bad file
            raise error_at("this is not a Word document. Give a .docx or .dotx file.") from None
    for each in document.element.body.xpath("./*[not(self::w:sectPr)]"):
        document.element.body.remove(each)
    return document


class _Writer:
    def __init__(self, styles: Path | None) -> None:
        self.document = _opened(styles)
        self._styles = {name: self._style(name, *look) for name, look in _STYLES.items()}
        self._last: Any = None

    def _style(
        self, name: str, size: int, bold: bool, centred: bool, before: int, after: int, kept: bool
    ) -> Any:
        styles = self.document.styles
        if name in [each.name for each in styles]:
            return styles[name]
        style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.font.name, style.font.size, style.font.bold = "Times New Roman", Pt(size), bold
        layout = style.paragraph_format
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1
        layout.alignment = WD_ALIGN_PARAGRAPH.CENTER if centred else WD_ALIGN_PARAGRAPH.LEFT
        layout.keep_with_next = kept
        return style

    def _fill(self, paragraph: Any, text: str, style: str, bold: bool = False) -> Any:
        # Setting .style would search all the styles for every cell.
        paragraph._p.style = self._styles[style].style_id
        for part in runs(text):
            run = paragraph.add_run(part.text)
            if part.script:
                setattr(run.font, "subscript" if part.script == "sub" else "superscript", True)
            if bold:
                run.bold = True
        return paragraph

    def paragraph(self, text: str, style: str) -> Any:
        self._last = self._fill(self.document.add_paragraph(), text, style)
        return self._last

    def turn_page(self, landscape: bool) -> None:
        page = self.document.sections[-1]
        if not page.page_width or (page.page_width > page.page_height) == landscape:
            return
        if self._last is not None:
            page = self.document.add_section()
        page.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
        page.page_width, page.page_height = page.page_height, page.page_width

    def _grid(self, table: Table) -> Any:
        page = self.document.sections[-1]
        room = (page.page_width or Cm(21)) - (page.left_margin or 0) - (page.right_margin or 0)
        grid = self.document.add_table(0, len(table.header[0]))
        grid.alignment, grid.autofit = WD_TABLE_ALIGNMENT.CENTER, False
        for column, share in zip(grid.columns, table.shares, strict=True):
            column.width = Emu(int(room * share))
        properties = grid._tbl.tblPr
        borders, margins = OxmlElement("w:tblBorders"), OxmlElement("w:tblCellMar")
        for side in ("top", "left", "bottom", "right", "insideH", "insideV"):
            _element(borders, f"w:{side}", val="single", sz="4", space="0", color="000000")
        for side in ("left", "right"):
            _element(margins, f"w:{side}", w="70", type="dxa")
        # Word insists on the schema's order.
        properties.find(qn("w:tblLayout")).addprevious(borders)
        properties.find(qn("w:tblLayout")).addnext(margins)
        return grid

    def table(self, table: Table) -> None:
        self.turn_page(table.landscape)
        self.paragraph(f"TABLE {table.number}", "Table_No")
        self.paragraph(table.title, "Table_title")
        grid = self._grid(table)
        for texts in table.header:
            for box, text in zip(_new_row(grid, repeats=True), texts, strict=True):
                self._fill(box.paragraphs[0], text, "Table_head")
        size = self._styles["Table_text"].font.size or Pt(9)
        short = len(table.lines) <= _KEPT_TOGETHER // (1 + table.landscape)
        for line in table.lines:
            boxes = _new_row(grid, repeats=False)
            if line.is_heading:
                boxes = [boxes[0].merge(boxes[-1])]
            for box, cell in zip(boxes, line.cells, strict=True):
                paragraph = self._fill(
                    box.paragraphs[0], cell.text + cell.mark, "Table_text", line.is_heading
                )
                if cell.numeric:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                    paragraph.paragraph_format.right_indent = Emu(int(size * cell.pad))
                if line.is_heading or (short and (table.notes or line is not table.lines[-1])):
                    paragraph.paragraph_format.keep_with_next = True
        for note in table.notes:
            self.paragraph(note, "Table_legend")

    def figure(self, figure: Figure) -> None:
        self.turn_page(landscape=False)
        self.paragraph(f"FIGURE {figure.number}", "Figure_No")
        self.paragraph(figure.title, "Figure_title")
        self.paragraph("", "Figure").add_run().add_picture(io.BytesIO(figure.data), width=Cm(15))


def _new_row(grid: Any, repeats: bool) -> list[Any]:
    row = grid.add_row()
    properties = row._tr.get_or_add_trPr()
    _element(properties, "w:cantSplit")
    if repeats:
        _element(properties, "w:tblHeader")
    boxes = list(row.cells)
    for box in boxes:
        box.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
    return boxes


def word_bytes(parts: list[Part], styles: Path | None = None) -> bytes:
    writer = _Writer(styles)
    writer.document.core_properties.title = "".join(run.text for run in runs(parts[0].title))[:250]
    for part in parts:
        writer.turn_page(part.tables[0].landscape)
        writer.paragraph(part.title, "Annex_title")
        if part.source:
            writer.paragraph(part.source, "Annex_ref")
        for table in part.tables:
            writer.table(table)
        for figure in part.figures:
            writer.figure(figure)
        if part.method:
            writer.turn_page(part.method[0].landscape)
            writer.paragraph("Method", "Heading_b")
        for table in part.method:
            writer.table(table)
        if part.notes:
            writer.paragraph("Notes", "Heading_b")
        for number, note in enumerate(part.notes, 1):
            writer.paragraph(f"NOTE {number} – {note}", "Note")
        writer.paragraph(part.provenance, "Table_legend")
    output = io.BytesIO()
    writer.document.save(output)
    return output.getvalue()
