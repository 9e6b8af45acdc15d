"""Work a typeset equation out as a reader would, from nothing but what the annex prints."""

import math
import re

FUNCTIONS = {
    "log": math.log10,
    "ln": math.log,
    "sqrt": math.sqrt,
    "sin": lambda x: math.sin(math.radians(x)),
    "cos": lambda x: math.cos(math.radians(x)),
    "tan": lambda x: math.tan(math.radians(x)),
    "arcsin": lambda x: math.degrees(math.asin(x)),
    "arccos": lambda x: math.degrees(math.acos(x)),
    "arctan": lambda x: math.degrees(math.atan(x)),
}
RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")


def plain(formula):
    """As text, with every structure in ‹ ›."""
    text = ""
    for piece in formula:
        a, b = [*map(plain, piece.parts), "", ""][:2]
        text += {
            "fraction": f"‹‹{a}›/‹{b}››",
            "sup": f"‹‹{a}›**‹{b}››",
            "sub": f"{a}_{b}",
            "root": f"sqrt‹{a}›",
            "brackets": f"abs‹{a}›" if piece.text == "||" else f"({a})",
        }.get(piece.kind, piece.text)
    return text


def printed_number(text):
    """Its value, and half of its last digit."""
    text = re.sub("[\u00a0 ]", "", text).translate(RAISED)
    found = re.fullmatch(r"(-?\d+(?:\.(\d+))?)(?:×10(-?\d+))?", text)
    if not found:
        return None
    scale = 10 ** int(found[3] or 0)
    return float(found[1]) * scale, 0.5 * 10 ** -len(found[2] or "") * scale


def worked_out(text, values):
    """`values` are by symbol."""
    names = {symbol: f"v[{at}]" for at, symbol in enumerate(values)}
    symbols = "|".join(map(re.escape, sorted(values, key=len, reverse=True)))
    text = re.sub(rf"(?<![^\W_])(?<!_)({symbols})(?!\w)", lambda found: names[found[1]], text)
    text = re.sub(r"log (v\[\d+\])", r"log(\1)", text).replace(" log", "*log")
    text = text.translate(str.maketrans({"‹": "(", "›": ")", "·": "*", "×": "*", "−": "-"}))
    return eval(text, {**FUNCTIONS, "π": math.pi, "v": list(values.values())})


def figures_by_label(tables, case):
    """(label, unit) -> (value, half of its last digit), from tables that set cases side by side."""
    found = {}
    for table in tables:
        header = table.header[0]
        column = next((header.index(each) for each in (case, "Value") if each in header), 0)
        column = column if "Unit" in header else 0
        for line in table.lines:
            if header[0] == "Case" and line.cells[0].text == case:
                pairs = [(h, c.text) for h, c in zip(header, line.cells, strict=True)]
            elif column and not line.is_heading:
                unit = line.cells[header.index("Unit")].text
                label = line.cells[0].text
                pairs = [(f"{label} ({unit})" if unit else label, line.cells[column].text)]
            else:
                pairs = []
            found |= {label: n for label, text in pairs if (n := printed_number(text))}
    return found
