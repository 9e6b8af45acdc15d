"""Word documents, in the paragraph styles that ITU's templates are believed to use."""

from __future__ import annotations

import io
import itertools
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
from docx.text.paragraph import Paragraph as WordParagraph

from linkcalc.errors import LinkcalcError, error_at, located
from linkcalc.report.maths import Formula, omml
from linkcalc.report.parts import Equation, Figure, Mention, Paragraph, Part, Section, Table
from linkcalc.report.typography import runs, unbroken
from linkcalc.report.writers.word_fields import add_field, bookmark, element
from linkcalc.sheets.disk import read_bytes
from linkcalc.sheets.package import Package

# Name: size, bold, centred, space before, space after, kept with the next paragraph.
_STYLES = {
    "Annex_title": (14, True, True, 12, 6, True),
    "Annex_ref": (11, False, True, 0, 0, True),
    "Heading 1": (12, True, False, 16, 3, True),
    "Heading_b": (11, True, False, 14, 3, True),
    "Normal": (11, False, False, 6, 0, False),
    "Normal_aftertable": (11, False, False, 14, 0, False),
    "enumlev1": (11, False, False, 3, 0, False),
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
# A table of more lines may run over a page, and so leaves no page half empty before it.
_KEPT_TOGETHER, _REPEAT_KEPT_TOGETHER = 10, 36
_NARROWEST_NOTE = 0.6  # of the text's width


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
        self._is_ours = styles is None
        self._styles = {name: self._style(name, *look) for name, look in _STYLES.items()}
        self._last: Any = None
        self._follows_table = False
        self._counted: set[str] = set()  # the sequences that have begun
        self._bookmarks = itertools.count(1)
        if self._is_ours:
            footer = self.document.sections[0].footer.paragraphs[0]
            footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
            add_field(footer, "PAGE", "1")

    def _style(
        self, name: str, size: int, bold: bool, centred: bool, before: int, after: int, kept: bool
    ) -> Any:
        styles = self.document.styles
        is_there = name in [each.name for each in styles]
        if is_there and not self._is_ours:
            return styles[name]
        style = styles[name] if is_there else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.element._remove_rPr()  # a built-in heading has a theme's colour and font
        style.font.name, style.font.size, style.font.bold = "Times New Roman", Pt(size), bold
        layout = style.paragraph_format
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1
        layout.alignment = WD_ALIGN_PARAGRAPH.CENTER if centred else WD_ALIGN_PARAGRAPH.LEFT
        layout.keep_with_next = kept
        return style

    def _fill(self, paragraph: Any, text: str, style: str, bold: bool = False) -> Any:
        # Setting .style would search all the styles for every cell.
        paragraph._p.style = self._styles[style].style_id
        for part in runs(text if style == "Table_text" else unbroken(text)):
            first, *rest = part.text.split("ITU-R")
            run = paragraph.add_run(first)
            for after in rest:  # so that no line ends in 'ITU-'
                run.add_text("ITU")
                element(run._r, "w:noBreakHyphen")
                run.add_text(f"R{after}")
            if part.script:
                setattr(run.font, "subscript" if part.script == "sub" else "superscript", True)
            if bold:
                run.bold = True
        return paragraph

    def paragraph(self, text: str, style: str) -> Any:
        # add_paragraph() would search the whole body for its end, each time.
        body = self.document.element.body
        added: Any = OxmlElement("w:p")
        if (end := next(reversed(body), None)) is not None and end.tag == qn("w:sectPr"):
            end.addprevious(added)
        else:
            body.append(added)
        self._last = self._fill(WordParagraph(added, self.document), text, style)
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
            element(borders, f"w:{side}", val="single", sz="4", space="0", color="000000")
        for side in ("left", "right"):
            element(margins, f"w:{side}", w="70", type="dxa")
        # Word insists on the schema's order.
        properties.find(qn("w:tblLayout")).addprevious(borders)
        properties.find(qn("w:tblLayout")).addnext(margins)
        return grid

    def table(self, table: Table) -> None:
        self.turn_page(table.landscape)
        self._numbered(self.paragraph("TABLE ", "Table_No"), table)
        self.paragraph(table.title, "Table_title")
        grid = self._grid(table)
        for texts in table.header:
            for box, text in zip(_new_row(grid, repeats=True), texts, strict=True):
                self._fill(box.paragraphs[0], text, "Table_head")
        size = self._styles["Table_text"].font.size or Pt(9)
        most = _REPEAT_KEPT_TOGETHER if table.is_repeat else _KEPT_TOGETHER
        short = len(table.lines) <= most
        for at, line in enumerate(table.lines):
            # No line of a long table stands alone at either end of a page.
            left = len(table.lines) - at
            kept = line.is_heading or ((short or at < 3 or left < 4) and (table.notes or left > 1))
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
        self._notes_under(table)
        self._follows_table = True

    def _notes_under(self, table: Table) -> None:
        indent = Emu(int(self._room() * max(0.0, 1 - max(sum(table.shares), _NARROWEST_NOTE)) / 2))
        for at, note in enumerate(table.notes, 1):
            layout = self.paragraph(note, "Table_legend").paragraph_format
            layout.left_indent = layout.right_indent = indent
            layout.keep_with_next = at < len(table.notes)

    def _numbered(self, paragraph: Any, item: Table | Figure | Equation) -> None:
        """As a field, so that Word renumbers it when the annex is pasted into a contribution."""
        sequence = item.kind.capitalize()
        restarts = sequence not in self._counted and item.number != 1
        self._counted.add(sequence)
        code = f"SEQ {sequence} \\* ARABIC" + (f" \\r {item.number}" if restarts else "")
        with bookmark(paragraph, _anchor(item), next(self._bookmarks)):
            add_field(paragraph, code, str(item.number))

    def heading(self, section: Section) -> None:
        first = section.blocks[0]
        self.turn_page(isinstance(first, Table) and first.landscape)
        self._follows_table = False
        if not section.number:
            self.paragraph(section.title, "Heading_b")
            return
        paragraph = self.paragraph(f"{section.number}", "Heading 1")
        paragraph.add_run("\t")
        self._fill(paragraph, section.title, "Heading 1")

    def prose(self, block: Paragraph, leads_on: bool) -> None:
        self.turn_page(landscape=False)
        style = {"note": "Note", "item": "enumlev1"}.get(block.style, "Normal")
        style = "Normal_aftertable" if style == "Normal" and self._follows_table else style
        self._follows_table = False
        paragraph = self.paragraph("", style)
        if block.style == "item":
            paragraph.add_run("–\t")
            layout = paragraph.paragraph_format
            layout.left_indent, layout.first_line_indent = Cm(0.8), Cm(-0.8)
        for piece in block.pieces:
            if isinstance(piece, Mention):
                add_field(paragraph, f"REF {_anchor(piece.target)} \\h", str(piece))
            else:
                self._fill(paragraph, piece, style)
        if leads_on:
            paragraph.paragraph_format.keep_with_next = True

    def _with_formula(self, style: str, formula: Formula, after: str, stops: list[Any]) -> Any:
        paragraph = self.paragraph("", style)
        for stop in () if self._styles[style].paragraph_format.tab_stops else stops:
            paragraph.paragraph_format.tab_stops.add_tab_stop(*stop)
        paragraph.add_run("\t")
        paragraph._p.append(parse_xml(f"<m:oMath {nsdecls('m', 'w')}>{omml(formula)}</m:oMath>"))
        paragraph.add_run("\t" if after else "")
        return self._fill(paragraph, after, style)

    def equation(self, equation: Equation) -> None:
        self.turn_page(landscape=False)
        room = self._room()
        start = (Cm(1.5), WD_TAB_ALIGNMENT.LEFT)
        if equation.lead:
            self.paragraph(equation.lead, "Normal").paragraph_format.keep_with_next = True
        for at, line in enumerate(equation.lines, 1):
            is_last = at == len(equation.lines)
            stops = [start, (Emu(room), WD_TAB_ALIGNMENT.RIGHT)]
            paragraph = self._with_formula("Equation", line, "(" if is_last else "", stops)
            if is_last:
                self._numbered(paragraph, equation)
                paragraph.add_run(")")
            paragraph.paragraph_format.keep_with_next = not is_last or bool(equation.where)
        if equation.where:
            self.paragraph("where:", "Equation_legend").paragraph_format.keep_with_next = True
        for at, (symbol, meaning) in enumerate(equation.where, 1):
            stops = [(Cm(2.5), WD_TAB_ALIGNMENT.RIGHT), (Cm(3), WD_TAB_ALIGNMENT.LEFT)]
            layout = self._with_formula("Equation_legend", symbol, meaning, stops).paragraph_format
            layout.left_indent, layout.first_line_indent = Cm(3), Cm(-3)
            layout.keep_with_next = at in (1, len(equation.where) - 1)  # no line stands alone

    def close(self, provenance: str) -> None:
        """The version line never has a page to itself."""
        if self._last is not None:
            self._last.paragraph_format.keep_with_next = True
        self.paragraph(provenance, "Table_legend")

    def figure(self, figure: Figure) -> None:
        self.turn_page(landscape=False)
        self._numbered(self.paragraph("FIGURE ", "Figure_No"), figure)
        self.paragraph(figure.title, "Figure_title")
        self.paragraph("", "Figure").add_run().add_picture(io.BytesIO(figure.data), width=Cm(13.5))


def _anchor(item: Table | Figure | Equation) -> str:
    return f"_Ref_{item.kind}_{item.number}"


def _write_section(writer: _Writer, section: Section) -> None:
    if section.title:
        writer.heading(section)
    for block in section.blocks:
        if isinstance(block, Table):
            writer.table(block)
        elif isinstance(block, Figure):
            writer.figure(block)
        elif isinstance(block, Equation):
            writer.equation(block)
        else:
            mentions = any(isinstance(each, Mention) for each in block.pieces)
            writer.prose(block, leads_on=mentions or block.text.endswith(":"))


def _new_row(grid: Any, repeats: bool) -> list[Any]:
    row = grid.add_row()
    properties = row._tr.get_or_add_trPr()
    element(properties, "w:cantSplit")
    if repeats:
        element(properties, "w:tblHeader")
    boxes = list(row.cells)
    for box in boxes:
        box.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
    return boxes


def word_bytes(parts: list[Part], styles: Path | None = None) -> bytes:
    writer = _Writer(styles)
    writer.document.core_properties.title = "".join(run.text for run in runs(parts[0].title))[:250]
    for part in parts:
        first = part.sections[0].blocks[:1]
        writer.turn_page(any(isinstance(each, Table) and each.landscape for each in first))
        writer.paragraph(part.title, "Annex_title")
        if part.source:
            writer.paragraph(part.source, "Annex_ref")
        for section in part.sections:
            _write_section(writer, section)
        writer.close(part.provenance)
    output = io.BytesIO()
    writer.document.save(output)
    return output.getvalue()
