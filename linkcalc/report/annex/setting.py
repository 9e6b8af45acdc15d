"""Arithmetic and symbols as typeset mathematics, in lines that fit the page."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence

from linkcalc.language.syntax import BINDING, Call, Expression, Name, Number
from linkcalc.report.maths import Formula, Piece, word
from linkcalc.report.typography import runs, typeset_number

_WIDEST = 72  # letters on a line
_SIGNS = {"-": "−", "*": "·"}
_SPELLINGS = {"log10": "log", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_TIGHTEST = 9  # the binding of what never needs brackets


def _sign(text: str) -> Formula:
    return (Piece("sign", _SIGNS.get(text, text)),)


def symbol(text: str) -> Formula:
    """G_r, G_{rx}, Gᵣ or (C/N_0)_req."""
    typed = "".join(f"_{{{run.text}}}" if run.script == "sub" else run.text for run in runs(text))
    pieces: list[Piece] = []
    for below, name, other in re.findall(r"_(\{[^}]*\}|[^\W_]+)|([^\W_]+)|(.)", typed):
        if below and pieces:
            pieces.append(Piece("sub", parts=((pieces.pop(),), word(below.strip("{}")))))
        elif other == ")" and Piece("sign", "(") in pieces:
            at = pieces.index(Piece("sign", "("))
            pieces[at:] = [Piece("brackets", "()", (tuple(pieces[at + 1 :]),))]
        else:
            pieces.append(
                Piece(
                    "name" if name else "sign" if other in "(/" and other else "word",
                    name or other or below,
                )
            )
    return tuple(pieces)


def _bracketed(inner: Formula) -> Formula:
    """Plain brackets where they will do, as a line can then break inside them."""
    if sum(each.width for each in inner) < _WIDEST / 2 or (
        any(e.is_tall for e in inner) and sum(e.width for e in inner) < _WIDEST - 15
    ):
        return (Piece("brackets", "()", (inner,)),)
    return (*_sign("("), *inner, *_sign(")"))


class Setter:
    def __init__(self, symbols: Mapping[str, Formula], decimal_comma: bool) -> None:
        self._symbols, self._comma = symbols, decimal_comma

    def _number(self, value: float) -> Formula:
        size, minus = abs(value), _sign("-") if value < 0 else ()
        power = math.floor(math.log10(size)) if size else 0
        if -4 < power < 5:
            return (*minus, self._digits(size))
        exponent = word(typeset_number(str(power), False))
        raised = Piece("sup", parts=((Piece("number", "10"),), exponent))
        mantissa = self._digits(size / 10**power)
        return (*minus, raised) if mantissa.text == "1" else (*minus, mantissa, *_sign("×"), raised)

    def _digits(self, size: float) -> Piece:
        digits = f"{size:.7g}"
        return Piece("number", digits.replace(".", ",") if self._comma else digits)

    def set(self, expression: Expression, binding: int = 0, inline: bool = False) -> Formula:
        """In brackets, if what stands round it binds more tightly."""
        if isinstance(expression, Call):
            pieces, own = self._call(expression, inline)
        elif isinstance(expression, Number):
            pieces = self._number(expression.value)
            is_single = len(pieces) == 1 and pieces[0].kind == "number"
            own = BINDING["+"] if expression.value < 0 else BINDING["*"]
            own = _TIGHTEST if is_single else own
        else:
            assert isinstance(expression, Name)
            pieces = self._symbols[expression.name]
            is_ratio = Piece("sign", "/") in pieces  # as G/T is
            own = BINDING["+"] - 1 if is_ratio else _TIGHTEST
        return pieces if own >= binding else _bracketed(pieces)

    def _call(self, call: Call, inline: bool) -> tuple[Formula, int]:
        name, given = call.function, call.arguments
        if name == "/" and not inline:
            fraction = Piece("fraction", parts=tuple(self.set(each) for each in given))
            if fraction.width < _WIDEST - 15:
                return (fraction,), BINDING["^"]
        if name == "^":
            parts = self.set(given[0], _TIGHTEST), self.set(given[1], 0, True)
            return (Piece("sup", parts=parts),), BINDING["^"]
        if name == "neg":
            own = BINDING["*"] if inline else BINDING["+"]
            return (*_sign("-"), *self.set(given[0], BINDING["*"], inline)), own
        if name in BINDING:
            return self._operator(call, inline)
        listed = [self.set(each, 0, inline) for each in given]
        if name == "sqrt":
            return (Piece("root", parts=(listed[0],)),), _TIGHTEST
        if name == "abs":
            return (Piece("brackets", "||", (listed[0],)),), _TIGHTEST
        if name == "log10" and len(listed[0]) == 1 and isinstance(given[0], Name):
            return (*word("log "), *listed[0]), BINDING["*"]
        inner = _joined(listed, word("; " if self._comma else ", "))
        return (*word(_SPELLINGS.get(name, name)), *_bracketed(inner)), BINDING["^"]

    def _operator(self, call: Call, inline: bool) -> tuple[Formula, int]:
        name, (left, right) = call.function, call.arguments
        own, between = BINDING[name], _sign(name)
        after = self.set(right, own if name in ("+", "*") else own + 1, inline)
        if name == "+" and after[:1] == _sign("-"):
            between = ()
        if name == "*" and isinstance(left, Number):
            if isinstance(right, Call) and right.function == "log10":
                between = word(" ")
            if left.value < 0:  # as in −20 log x
                own = BINDING["+"]
        return (*self.set(left, own, inline), *between, *after), own

    def lines(self, left: Formula, expression: Expression) -> tuple[Formula, ...]:
        return tuple(_broken((*left, *_sign("="), *self.set(expression))))


def _joined(parts: Sequence[Formula], between: Formula) -> Formula:
    joined = parts[0]
    for part in parts[1:]:
        joined += (*between, *part)
    return joined


def _broken(formula: Formula) -> Iterator[Formula]:
    """Lines that fit the page, each ending at the last sum or comma that lets it."""
    start, last = 0, 0
    for at, piece in enumerate(formula):
        before = formula[at - 1].text.strip() if at else "="
        if (piece.text.strip() in ("+", "−", "·") and before not in ("=", "(")) or before in (
            ",",
            ";",
        ):
            is_product = piece.text == "·"
            last = last if is_product and last > start + (at - start) / 2 else at
        if last > start and sum(each.width for each in formula[start : at + 1]) > _WIDEST:
            yield formula[start:last]
            start = last
    yield formula[start:]
