import docx
import lxml.html


def word_tables(path):
    return [
        [[cell.text for cell in row.cells] for row in table.rows]
        for table in docx.Document(path).tables
    ]


def html_tables(text):
    tables = lxml.html.fromstring(text).iter("table")
    return [[[cell.text_content() for cell in row] for row in table.iter("tr")] for table in tables]
