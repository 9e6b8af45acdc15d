"""Word documents, in the paragraph styles that ITU's templates are believed to use."""

from __future__ import annotations

import io
from functools import cached_property
from pathlib import Path
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Emu, Pt
from docx.text.paragraph import Paragraph

from linkcalc.errors import LinkcalcError, error_at, located
from linkcalc.report.maths import Formula, omml
from linkcalc.report.parts import Equation, Figure, Part, Table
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
    "Equation": (11, False, False, 6, 3, False),
    "Equation_legend": (10, False, False, 1, 0, False),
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
        settings = document.settings.element
        for mode in settings.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
            mode.set(qn("w:val"), "15")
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
        # add_paragraph() would search the whole body for its end, each time.
        body = self.document.element.body
        element: Any = OxmlElement("w:p")
        if (end := next(reversed(body), None)) is not None and end.tag == qn("w:sectPr"):
            end.addprevious(element)
        else:
            body.append(element)
        self._last = self._fill(Paragraph(element, self.document), text, style)
        return self._last

    def turn_page(self, landscape: bool) -> None:
        page = self.document.sections[-1]
        if not page.page_width or (page.page_width > page.page_height) == landscape:
            return
        if self._last is not None:
            page = self.document.add_section()
        page.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
        page.page_width, page.page_height = page.page_height, page.page_width

    def _room(self) -> int:
        page = self._page
        return int((page.page_width or Cm(21)) - (page.left_margin or 0) - (page.right_margin or 0))

    @cached_property
    def _page(self) -> Any:
        """The last section, which stays the last as others are added before it."""
        return self.document.sections[-1]

    def _grid(self, table: Table) -> Any:
        room = self._room()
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
        for at, line in enumerate(table.lines):
            # No line of a long table stands alone at either end of a page.
            left = len(table.lines) - at
            kept = line.is_heading or ((short or at < 2 or left < 4) and (table.notes or left > 1))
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
                if kept:
                    paragraph.paragraph_format.keep_with_next = True
        for note in table.notes:
            self.paragraph(note, "Table_legend")

    def _with_formula(self, style: str, formula: Formula, after: str, stops: list[Any]) -> Any:
        paragraph = self.paragraph("", style)
        for stop in () if self._styles[style].paragraph_format.tab_stops else stops:
            paragraph.paragraph_format.tab_stops.add_tab_stop(*stop)
        paragraph.add_run("\t")
        paragraph._p.append(parse_xml(f"<m:oMath {nsdecls('m', 'w')}>{omml(formula)}</m:oMath>"))
        paragraph.add_run("\t" * bool(after))
        return self._fill(paragraph, after, style)

    def equation(self, equation: Equation) -> None:
        room = self._room()
        start = (Cm(1.5), WD_TAB_ALIGNMENT.LEFT)
        if equation.lead:
            self.paragraph(equation.lead, "Note").paragraph_format.keep_with_next = True
        for at, line in enumerate(equation.lines, 1):
            is_last = at == len(equation.lines)
            number = f"({equation.number})" * is_last
            paragraph = self._with_formula(
                "Equation", line, number, [start, (Emu(room), WD_TAB_ALIGNMENT.RIGHT)]
            )
            paragraph.paragraph_format.keep_with_next = not is_last or bool(equation.where)
        if equation.where:
            self.paragraph("where:", "Equation_legend").paragraph_format.keep_with_next = True
        for symbol, meaning in equation.where:
            stops = [(Cm(4.5), WD_TAB_ALIGNMENT.RIGHT), (Cm(5), WD_TAB_ALIGNMENT.LEFT)]
            layout = self._with_formula("Equation_legend", symbol, meaning, stops).paragraph_format
            layout.left_indent, layout.first_line_indent = Cm(5), Cm(-5)

    def close(self, provenance: str) -> None:
        """The version line never has a page to itself."""
        if self._last is not None:
            self._last.paragraph_format.keep_with_next = True
        self.paragraph(provenance, "Table_legend")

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
        writer.turn_page(any(each.landscape for each in part.tables[:1]))
        writer.paragraph(part.title, "Annex_title")
        if part.source:
            writer.paragraph(part.source, "Annex_ref")
        for table in part.tables:
            writer.table(table)
        for figure in part.figures:
            writer.figure(figure)
        if part.equations:
            writer.turn_page(landscape=False)
            writer.paragraph("Method", "Heading_b")
            writer.paragraph(" ".join(part.method_notes), "Note")
        for equation in part.equations:
            writer.equation(equation)
        if part.notes:
            writer.paragraph("Notes", "Heading_b")
        for number, note in enumerate(part.notes, 1):
            writer.paragraph(f"NOTE {number} – {note}", "Note")
        writer.close(part.provenance)
    output = io.BytesIO()
    writer.document.save(output)
    return output.getvalue()
