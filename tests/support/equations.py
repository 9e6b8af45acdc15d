"""Work a typeset equation out as a reader would, from nothing but what the annex prints."""

import math
import re

import pytest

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
RATIOS = {
    "figure of merit": "G/T",
    "carrier-to-noise-density ratio": "C/N₀",
    "ratio of the energy per bit to the noise density": "Eb/N₀",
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


def figure_for(meaning, figures):
    """A legend's label may lack the symbol that ends the table's; a constant's holds its value."""
    label, unit = re.fullmatch(r"(.*?)( \((?:[^() ]|dB\().*\))?", meaning).groups("")
    label = RATIOS.get(label, label)
    pattern = rf"{re.escape(label)}(, .{{1,12}})?{re.escape(unit)}"
    matching = [v for k, v in figures.items() if re.fullmatch(pattern, k, re.IGNORECASE)]
    exact = [v for k, v in figures.items() if k.casefold() == meaning.casefold()]
    constant = re.search(r", ([−\d].*?)‡?( [^\d].*)?$", meaning)
    return (exact or matching or [printed_number(constant[1])])[0]


def checked_equations(part, case):
    figures, values = figures_by_label(part.tables, case), {}
    for equation in part.equations:
        values |= {plain(sign): figure_for(meaning, figures) for sign, meaning in equation.where}
    for equation in part.equations:
        left, _, right = "".join(map(plain, equation.lines)).partition("=")
        exact = {symbol: value for symbol, (value, _) in values.items()}
        if left.startswith("10 log "):
            left, right = left.removeprefix("10 log "), f"10**(({right})/10)"
        found = worked_out(right, exact)
        # What the rounding of each printed value, and of a constant in dB, can account for.
        moved = (worked_out(right, exact | {s: v + h / 100}) for s, (v, h) in values.items())
        allowed = 100 * sum(abs(each - found) for each in moved) + values[left][1]
        allowed += 0.005 + 0.002 * abs(found) * ("**" in right) if "log" in right else 0
        assert found == pytest.approx(exact[left], abs=1.01 * allowed), f"{left} = {right}"
    return len(part.equations)
