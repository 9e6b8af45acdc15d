"""A budget's formulas, and the models that they call, as numbered equations."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import reduce

from linkcalc.engine.budget import Row
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import shown_unit, with_unit
from linkcalc.language.parser import parse
from linkcalc.language.syntax import BINDING, Call, Expression, Name, Number, Text, names_in, walk
from linkcalc.models.declaration import Model, catalogue
from linkcalc.report.annex.notes import UNVERIFIED
from linkcalc.report.maths import GREEK, Formula, Piece, word
from linkcalc.report.parts import Equation
from linkcalc.report.typography import runs, typeset_number, typeset_unit

_WIDEST = 80  # letters on a line
_SIGNS = {"-": "−", "*": "·", "<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
_KNOWN = {"pi": "π", "boltzmann": "k_B", "speed_of_light": "c_0", "earth_radius": "R_E"} | {
    name: letter for letter, name in GREEK.items()
}
_SPELLINGS = {"log10": "log", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_PASSED_ON = {"assume": 0, "meanwhile": 0, "require": 1}
_TEN = Number(10)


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


def _named(name: str) -> Formula:
    """A short name with a tail is a symbol with a subscript; a long one stays a name."""
    head, _, tail = _KNOWN.get(name, name).partition("_")
    head = _KNOWN.get(head, head) if tail else head
    if len(head) == 1 and tail and "_" not in tail:
        return symbol(f"{head}_{tail}")
    return (Piece("name", f"{head}_{tail}" if tail else head),)


def _bracketed(inner: Formula) -> Formula:
    """Plain brackets where they will do, as a line can then break inside them."""
    if sum(each.width for each in inner) < _WIDEST / 2 or (
        any(e.is_tall for e in inner) and sum(e.width for e in inner) < _WIDEST - 15
    ):
        return (Piece("brackets", "()", (inner,)),)
    return (*_sign("("), *inner, *_sign(")"))


def _plain(expression: Expression, options: Mapping[str, str]) -> Expression:
    """In ordinary mathematics, without the functions that only guide linkcalc, or options not
    chosen.
    """
    if not isinstance(expression, Call):
        return expression
    name, arguments = expression.function, tuple(_plain(e, options) for e in expression.arguments)
    first = arguments[0] if arguments else None
    if name == "choose" and isinstance(first, Name) and first.name in options:
        pairs = zip(arguments[1::2], arguments[2::2], strict=False)
        wanted = options[first.name]
        return next(
            (v for k, v in pairs if getattr(k, "text", "").casefold() == wanted), arguments[-1]
        )
    if name == "if" and isinstance(first, Call) and first.function == "==":
        row, text = first.arguments
        if isinstance(row, Name) and row.name in options and isinstance(text, Text):
            return arguments[1 if text.text.casefold() == options[row.name] else 2]
    if name in _PASSED_ON:
        return arguments[_PASSED_ON[name]]
    if name == "db":
        return Call("*", (_TEN, Call("log10", arguments)))
    if name in ("power_sum", "ratio_sum") and len(arguments) > 1:
        signed = [e if name == "power_sum" else Call("neg", (e,)) for e in arguments]
        total = reduce(lambda a, b: Call("+", (a, b)), (Call("linear", (e,)) for e in signed))
        ten = Number(10 if name == "power_sum" else -10)
        return Call("*", (ten, Call("log10", (_plain(total, {}),))))
    if name == "linear":
        return Call("^", (_TEN, Call("/", (arguments[0], _TEN))))
    return Call(name, arguments, expression.names)


class Setter:
    def __init__(self, symbols: Mapping[str, Formula], decimal_comma: bool) -> None:
        self._symbols, self._comma = symbols, decimal_comma

    def name(self, name: str) -> Formula:
        return self._symbols.get(name) or (
            word(name) if name in ("none", "yes", "no") else _named(name)
        )

    def _number(self, number: Number) -> Formula:
        digits, _, power = f"{abs(number.value):.7g}".partition("e")
        pieces: Formula = (Piece("number", digits.replace(".", ",") if self._comma else digits),)
        if power:
            raised = Piece(
                "sup",
                parts=((Piece("number", "10"),), word(typeset_number(str(int(power)), False))),
            )
            pieces = (*pieces, *_sign("×"), raised)
        unit = typeset_unit(number.unit, self._comma)
        return (
            *_sign("-") * (number.value < 0),
            *pieces,
            *word("°" if unit == "degrees" else unit and f" {unit}"),
        )

    def set(self, expression: Expression, binding: int = 0, inline: bool = False) -> Formula:
        if isinstance(expression, Text):
            return word(f"“{expression.text}”")
        if isinstance(expression, Call):
            pieces, own = self._call(expression, inline)
        elif isinstance(expression, Number):
            pieces = self._number(expression)
            own = BINDING["+"] if expression.value < 0 else BINDING["neg"] if len(pieces) > 1 else 9
        else:
            pieces = self.name(expression.name)
            own = BINDING["+"] - 1 if binding > BINDING["<"] and Piece("sign", "/") in pieces else 9
        return pieces if own >= binding else _bracketed(pieces)

    def _call(self, call: Call, inline: bool) -> tuple[Formula, int]:
        name, given, own = call.function, call.arguments, BINDING.get(call.function, 9)
        if name == "/" and not inline:
            fraction = Piece("fraction", parts=tuple(self.set(each) for each in given))
            if fraction.width < _WIDEST - 15:
                return (fraction,), BINDING["^"]
        if name == "^":
            raised = Piece("sup", parts=(self.set(given[0], 9), self.set(given[1], 0, True)))
            return (raised,), own
        if name in ("neg", "not"):
            lead = _sign("-") if name == "neg" else word("not ")
            return (*lead, *self.set(given[0], min(own, BINDING["*"]), inline)), min(
                own, BINDING["+"] + inline
            )
        if name in BINDING:
            between = word(f" {name} ") if name.isalpha() else _sign(name)
            if (
                name == "*"
                and isinstance(given[0], Number)
                and getattr(given[1], "function", "") == "log10"
            ):
                between = word(" ")
            right = self.set(given[1], own + (name not in ("+", "*", "and", "or")), inline)
            if name == "+" and right[:1] == _sign("-"):
                between = ()
            leads = name == "*" and isinstance(given[0], Number)  # as in −20 log x
            own = BINDING["+"] if leads and getattr(given[0], "value", 0) < 0 else own
            return (*self.set(given[0], own, inline), *between, *right), own
        if name in ("sqrt", "abs"):
            inner = (self.set(given[0], 0, inline),)
            if sum(each.width for each in inner[0]) < _WIDEST - 15:
                return (
                    Piece("root", parts=inner)
                    if name == "sqrt"
                    else Piece("brackets", "||", inner),
                ), 9
        if len(choices := self.choices(call)) > 1:
            return _joined(choices, word("; ")), 0
        labels = [""] * (len(given) - len(call.names)) + list(call.names)
        listed = [
            (*word(f"{label} = " * bool(label)), *self.set(each, 0, inline))
            for label, each in zip(labels, given, strict=True)
        ]
        return (
            *word(_SPELLINGS.get(name, name)),
            *_bracketed(_joined(listed, word("; " if self._comma else ", ")) or word(" ")),
        ), 9

    def choices(self, expression: Expression) -> list[Formula]:
        """A line for each branch of a choice, with its condition."""
        lines = []
        while isinstance(expression, Call) and expression.function in ("if", "branches", "choose"):
            given = list(expression.arguments)
            if expression.function == "choose":
                selector = given.pop(0)
                given[:-1:2] = [Call("==", (selector, each)) for each in given[:-1:2]]
            for test, value in zip(given[::2], given[1::2], strict=False):
                lines.append((*self.set(value, 1), *word("\u2003if "), *self.set(test, 1)))
            if len(given) % 2 == 0:
                return lines
            expression = given[-1]
        return [*lines, (*self.set(expression), *word("\u2003otherwise"))] if lines else []

    def lines(self, left: Formula, expression: Expression, sign: str = "=") -> Iterator[Formula]:
        plain = _plain(expression, {})
        for each in self.choices(plain) or [self.set(plain)]:
            yield from _broken((*left, *_sign(sign), *each))


def _joined(parts: Sequence[Formula], between: Formula) -> Formula:
    return tuple(piece for at, part in enumerate(parts) for piece in (*between * bool(at), *part))


def _broken(formula: Formula) -> Iterator[Formula]:
    """Lines that fit the page, each ending at the last sum or comma that lets it."""
    start, last = 0, 0
    for at, piece in enumerate(formula):
        before = formula[at - 1].text.strip() if at else "="
        if (
            piece.text.strip() in ("+", "−", "·", "if", "and", "or")
            and before not in ("=", "⇔", "(")
        ) or before in (",", ";"):
            is_product = piece.text == "·"
            last = last if is_product and last > start + (at - start) / 2 else at
        if last > start and sum(each.width for each in formula[start : at + 1]) > _WIDEST:
            yield formula[start:last]
            start = last
    yield formula[start:]


def _meaning(row: Row, result: Result, comma: bool) -> str:
    return with_unit(row.title, typeset_unit(shown_unit(result.plan.steps[row.name]), comma))


def _row_equations(result: Result, names: Collection[str], comma: bool) -> Iterator[Equation]:
    rows = result.budget.by_name
    taken = Counter(row.symbol for row in rows.values())
    setter = Setter(
        {n: symbol(r.symbol) for n, r in rows.items() if r.symbol and taken[r.symbol] == 1}, comma
    )
    options = {
        name: values[0].casefold()
        for name, values in result.values.items()
        if isinstance(values[0], str) and len(set(values)) == 1
    }
    defined: set[str] = set()
    for name, row in rows.items():
        step, cases = result.plan.steps[name], range(len(result.budget.cases))
        is_typed = all(row.typed(case) is not None for case in cases)
        if name not in names or not step.node or is_typed or step.kind == "curve":
            continue
        expression = _plain(parse(row.formula).expression, options)
        if isinstance(expression, Number | Text):
            continue
        where = []
        for each in dict.fromkeys([name, *names_in(expression)]):
            model = catalogue().get(each)
            if each not in defined and each in rows:
                where.append((setter.name(each), _meaning(rows[each], result, comma)))
            elif each not in defined and model and each != "pi":
                value = typeset_number(f"{float(model.body):.9g}", comma)
                mark = UNVERIFIED * result.plan.doubts(model)
                where.append(
                    (
                        setter.name(each),
                        f"{model.summary}: {value}{mark} {typeset_unit(model.unit, comma)} "
                        f"({model.source})",
                    )
                )
            defined.add(each)
        yield Equation(
            0,
            tuple(setter.lines(setter.name(name), expression, "⇔" if step.kind == "flag" else "=")),
            tuple(where),
        )


def _model_equation(model: Model, doubted: bool, comma: bool) -> Equation:
    setter = Setter({}, comma)
    left = setter.set(Call(model.name, tuple(Name(each.name) for each in model.parameters)))
    short = (
        word(model.name)
        if sum(each.width for each in left) > _WIDEST / 2 or "branches" in model.body
        else left
    )
    lines = [*setter.lines(short, parse(model.body).expression)] if model.body else [*_broken(left)]
    for name, text in model.where.items() if model.body else ():
        lines += setter.lines(_named(name), parse(text).expression)
    given = [
        f"{each.name}{f' in {unit}' * bool(unit)}"
        f"{f' ({each.default} unless given)' * bool(each.default)}"
        for each in model.parameters
        if not each.table_units
        for unit in [typeset_unit(each.unit)]
    ]
    unit = typeset_unit(model.unit)
    lead = f"{model.summary}{f', in {unit}' * bool(unit)} ({model.source}{UNVERIFIED * doubted})."
    lead += f" It takes {'; '.join(given)}." * bool(given) + " It is computed numerically." * (
        not model.body
    )
    return Equation(0, tuple(lines), (), lead)


def _with_inner(model: Model) -> Iterator[Model]:
    yield model
    for text in filter(None, [model.body, *model.where.values()]):
        for each in walk(parse(text).expression):
            if isinstance(each, Call) and each.function in catalogue():
                yield from _with_inner(catalogue()[each.function])


def equations(result: Result, comma: bool) -> list[Equation]:
    """Not yet numbered. The rows and models of options not chosen are left out."""
    steps, cases = result.plan.steps, range(len(result.budget.cases))
    used = {name for step in steps.values() for name in step.feeds_on}
    live = [result.resting_on(steps.keys() - used, case) for case in cases]
    models = dict.fromkeys(
        each
        for case in cases
        for use in result.uses(case, live[case])
        for each in _with_inner(use.model)
        if not each.is_constant
    )
    return [
        *_row_equations(result, set[str]().union(*live), comma),
        *(_model_equation(each, result.plan.doubts(each), comma) for each in models),
    ]
