"""Turn a row's nodes into an Excel formula that gives the same number."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache

from linkcalc.engine.budget import UNDECIDED
from linkcalc.engine.nodes import NONE, Node, descend
from linkcalc.engine.plan import Plan, Step
from linkcalc.engine.row_text import MET, NO_VALUE, flag_words
from linkcalc.sheets.grid import letters
from linkcalc.table.layout import STALE, Layout

MAX_LENGTH = 7400  # Excel allows 8192, and the check of a cell adds to its formula
MAX_NESTING = 54  # and 64
MAX_ARGUMENTS = 250  # and 255
OWN_COLUMN = "\0"
_INPUT = re.compile("\1(\\d+)")

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_INFIX = {
    "+": ("+", _SUM), "-": ("-", _SUM), "*": ("*", _PRODUCT), "/": ("/", _PRODUCT),
    "^": ("^", _POWER), "<": ("<", _COMPARISON), "<=": ("<=", _COMPARISON),
    ">": (">", _COMPARISON), ">=": (">=", _COMPARISON), "==": ("=", _COMPARISON),
    "!=": ("<>", _COMPARISON), "same_text": ("=", _COMPARISON),
}  # fmt: skip
_FUNCTIONS = {
    "not": "NOT({0})", "if": "IF({0},{1},{2})", "log10": "LOG10({0})", "ln": "LN({0})",
    "exp": "EXP({0})", "sqrt": "SQRT({0})", "abs": "ABS({0})", "floor": "INT({0})",
    "ceil": "(-INT(-({0})))", "round": "ROUND({0},{1})", "mod": "MOD({0},{1})",
    "sin": "SIN(RADIANS({0}))", "cos": "COS(RADIANS({0}))", "tan": "TAN(RADIANS({0}))",
    "asin": "DEGREES(ASIN({0}))", "acos": "DEGREES(ACOS({0}))", "atan": "DEGREES(ATAN({0}))",
    # Excel takes x first, and refuses the origin.
    "atan2": "DEGREES(ATAN2({1}+1E-300,{0}))",
}  # fmt: skip
_SAFE = {*_INFIX, "and", "or", "not", "if", "neg", "abs", "min", "max", "round", "floor"} - {
    "/",
    "^",
}

Piece = tuple[str, int]  # text, and how tightly it binds


class TooLongError(Exception):
    """Excel could not hold the formula, so the row is stored as a value."""


def literal(value: float | str) -> str:
    if isinstance(value, float):
        return f"{value:.15G}"
    # Excel limits a text constant to 255 characters, and XML cannot hold control characters.
    pieces = [value[at : at + 120].replace('"', '""') for at in range(0, len(value) or 1, 120)]
    text = "&".join(f'"{piece}"' for piece in pieces)
    return re.sub("[\0-\x1f]", lambda found: f'"&CHAR({ord(found[0])})&"', text)


def joined(function: str, parts: Iterable[str]) -> str:
    """AND, OR, SUM, MIN or MAX of any number of parts."""
    rest = list(parts)
    while len(rest) > MAX_ARGUMENTS:
        rest = [joined(function, rest[:MAX_ARGUMENTS]), *rest[MAX_ARGUMENTS:]]
    return rest[0] if len(rest) == 1 else f"{function}({','.join(rest)})"


def _flattened(node: Node) -> Iterator[Node]:
    for each in node.arguments:
        yield from _flattened(each) if each.operation == node.operation else [each]


@lru_cache(maxsize=64)
def _with_inputs(template: str, first: str, is_first: bool) -> str:
    """An emptied cell must fall back on the first case, where Excel would take it as zero."""

    def cell(found: re.Match[str]) -> str:
        own = OWN_COLUMN + found[1]
        return own if is_first else f'IF({own}="",${first}{found[1]},{own})'

    return _INPUT.sub(cell, template)


class Translator:
    def __init__(self, plan: Plan, layout: Layout, all_guards: bool = False) -> None:
        """Without `all_guards`, rare conditions of a model are left out, for brevity."""
        self._plan, self._layout, self._all_guards = plan, layout, all_guards
        self._first = letters(layout.case_columns[0])
        self._pieces: dict[Node, Piece] = {}

    def template(self, step: Step, waiting: Container[str] = ()) -> str:
        """The row's formula, for `in_column` to place. `waiting` rows may be out of date."""
        assert step.node
        words = flag_words(step.row.unit)
        text = self._in_words(step.node, words) if step.kind == "flag" else self._text(step.node)
        stale = f'"{STALE}"'
        premises = self._plan.premises if step.is_verdict else []
        if tests := [f"{self._cell(each)}={stale}" for each in step.feeds_on if each in waiting]:
            instead = stale
            if step.stand_in and not any(
                each.operation == "row" and each.detail in waiting
                for each in descend([step.stand_in])
            ):
                instead = self._in_words(step.stand_in, words, STALE)
            text = f"IF({joined('OR', tests)},{instead},{text})"
        if premises:
            text = self._with_premises(text, premises, waiting)
        depth = deepest = 0
        for bracket in re.findall("[()]", text):
            depth += 1 if bracket == "(" else -1
            deepest = max(depth, deepest)
        if (
            deepest > MAX_NESTING
            or len(self.in_column(text, self._layout.case_columns[-1])) > MAX_LENGTH
        ):
            raise TooLongError
        return text

    def _with_premises(self, verdict: str, premises: list[str], waiting: Container[str]) -> str:
        cells = {name: self._cell(name) for name in premises}
        if stale := [f'{cell}="{STALE}"' for name, cell in cells.items() if name in waiting]:
            verdict = f'IF({joined("OR", stale)},"{STALE}",{verdict})'
        unmet = [
            f'AND({cell}<>"{MET}",{cell}<>"{STALE}")' if name in waiting else f'{cell}<>"{MET}"'
            for name, cell in cells.items()
        ]
        return f'IF({joined("OR", unmet)},"{UNDECIDED}",{verdict})'

    def test(self, node: Node) -> str:
        return self._text(node)

    def in_column(self, template: str, column: int) -> str:
        own = letters(column)
        return _with_inputs(template, self._first, own == self._first).replace(OWN_COLUMN, own)

    def _in_words(self, node: Node, words: tuple[str, str], none: str = NO_VALUE) -> str:
        if node is NONE:
            return literal(none)
        if node.is_constant:
            return literal(words[not node.detail])
        if node.operation == "if":
            test, yes, no = node.arguments
            branches = ",".join(self._in_words(each, words, none) for each in (yes, no))
            return f"IF({self._text(test)},{branches})"
        if node.operation == "require":
            value, test, _ = node.arguments
            return f"IF({self._text(test)},{self._in_words(value, words, none)},NA())"
        return f'IF({self._text(node)},"{words[0]}","{words[1]}")'

    def _text(self, node: Node, binding: int = _COMPARISON) -> str:
        if node not in self._pieces:
            self._pieces[node] = self._piece(node)
        text, strength = self._pieces[node]
        if len(text) > MAX_LENGTH:
            raise TooLongError
        return text if strength >= binding else f"({text})"

    def _cell(self, name: str) -> str:
        marker = "\1" if self._plan.steps[name].row.is_input else OWN_COLUMN
        return f"{marker}{self._layout.lines[name]}"

    def _piece(self, node: Node) -> Piece:
        operation, arguments = node.operation, node.arguments
        if operation == "constant":
            return self._constant(node)
        if operation == "row":
            step = self._plan.steps[node.detail]
            if step.kind == "flag":
                return f'{self._cell(node.detail)}="{flag_words(step.row.unit)[0]}"', _COMPARISON
            return self._cell(node.detail), _ATOM
        if operation == "exists":
            return f'{self._cell(arguments[0].detail)}<>"{NO_VALUE}"', _COMPARISON
        if operation in _INFIX:
            return self._infix(operation, arguments)
        if operation == "neg":  # Excel's minus binds tighter than ^, so -2^2 there is 4
            return f"-{self._text(arguments[0], _ATOM)}", _SUM
        if operation in ("and", "or"):
            return self._logic(operation, list(_flattened(node)))
        if operation in ("min", "max"):
            parts = dict.fromkeys(map(self._text, _flattened(node)))
            return joined(operation.upper(), parts), _ATOM if len(parts) > 1 else _COMPARISON
        if operation == "require":
            return self._guarded(node)
        if operation == "kernel":
            return node.detail.excel.format(*(self._text(a, _ATOM) for a in arguments[:-1])), _SUM
        if operation in _FUNCTIONS:
            return _FUNCTIONS[operation].format(*map(self._text, arguments)), _ATOM
        return self._table(node)

    def _infix(self, operation: str, arguments: tuple[Node, ...]) -> Piece:
        sign, strength = _INFIX[operation]
        left = self._text(arguments[0], strength + (strength in (_POWER, _COMPARISON)))
        right = self._text(arguments[1], strength + 1)
        if operation == "^" and not any(e.is_constant and e.detail for e in arguments):
            return f"IF({right}=0,1,{left}^{right})", _ATOM  # Excel refuses 0^0
        return f"{left}{sign}{right}", strength

    def _can_fail(self, node: Node) -> bool:
        if node.operation == "row":
            return self._plan.steps[node.detail].optional
        if node.operation in _SAFE or (node.operation == "/" and node.arguments[1].is_constant):
            return any(map(self._can_fail, node.arguments))
        return node is NONE or node.operation not in ("exists", "constant", "table_edge")

    def _logic(self, operation: str, tests: list[Node]) -> Piece:
        """Excel's AND and OR work out every test, even after the first has settled the matter."""
        tests = list(dict.fromkeys(tests))
        split = next((at for at in range(1, len(tests)) if self._can_fail(tests[at])), len(tests))
        first = joined(operation.upper(), map(self._text, tests[:split]))
        if split == len(tests):
            return first, _ATOM if len(tests) > 1 else _COMPARISON
        rest = self._logic(operation, tests[split:])[0]
        return (
            f"IF({first},{rest},FALSE)" if operation == "and" else f"IF({first},TRUE,{rest})",
            _ATOM,
        )

    def _constant(self, node: Node) -> Piece:
        value = node.detail
        if node is NONE:
            return literal(NO_VALUE), _ATOM
        if isinstance(value, bool):
            return str(value).upper(), _ATOM
        if value == 3.141592653589793:
            return "PI()", _ATOM
        return literal(value), _SUM if (isinstance(value, str) and len(value) > 120) or (
            isinstance(value, float) and value < 0
        ) else _ATOM

    def _guarded(self, node: Node) -> Piece:
        """Outside a model's range the cell shows #N/A, as Python would refuse."""
        tests: list[Node] = []
        while node.operation == "require":
            if node.detail.in_excel or self._all_guards:
                test = node.arguments[1]
                tests = [*(_flattened(test) if test.operation == "and" else [test]), *tests]
            node = node.arguments[0]
        value, parts = self._text(node), list(dict.fromkeys(map(self._text, tests)))
        if not parts:
            return self._pieces[node]
        return f"IF({joined('AND', parts)},{value},NA())", _ATOM

    def _table(self, node: Node) -> Piece:
        table = node.detail[0] if node.operation == "table_edge" else node.detail
        lines = self._layout.point_lines[table.name]
        x_column = letters(self._layout.columns["formula"])
        if node.operation == "table_edge":
            return f"${x_column}${lines[node.detail[1]]}", _ATOM
        xs, ys = (f"${at}${lines[0]}:${at}${lines[-1]}" for at in (x_column, self._first))
        if node.operation == "table_peak":
            return f"MAX({ys})", _ATOM
        given = self._text(node.arguments[0], _PRODUCT)
        before = f"MATCH({given},{xs},1)"
        if len({x for x, _ in table.points}) < len(table.points):
            before = f"SUMPRODUCT(--({xs}<={given}))"  # of equals, not every MATCH gives the last
        if node.operation == "step":
            return f"INDEX({ys},{before})", _ATOM

        def between(known: str, wanted: str, index: str) -> str:
            a, b, c, d = (
                f"INDEX({each},{index}{step})" for each in (known, wanted) for step in ("", "+1")
            )
            return f"{c}+({d}-{c})*({given}-{a})/({b}-{a})"

        if node.operation == "interpolate":
            inside = between(xs, ys, f"MIN({before},ROWS({xs})-1)")
            if table.points[-1][0] > table.points[-2][0]:
                return inside, _SUM
            # A step at the very end has no width to divide by.
            return (
                f"IF({given}>=${x_column}${lines[-1]},${self._first}${lines[-1]},{inside})",
                _ATOM,
            )
        # The last point that reaches the level. SUMPRODUCT makes any engine work on the array.
        last = f"SUMPRODUCT(MATCH(2,1/({ys}>={given}),1))"
        end = f"${self._first}${lines[-1]}>={given},${x_column}${lines[-1]}"
        return f"IF({end},{between(ys, xs, last)})", _ATOM


def read_by(plan: Plan, step: Step) -> list[str]:
    """The rows whose cells a row's own cells rest on."""
    return [*step.feeds_on, *(plan.premises if step.is_verdict else ())]


def _judged_in_python(plan: Plan) -> set[str]:
    """A sheet has no intervals to judge a verdict by, and no value behind its UNDECIDED."""
    premises = plan.sampled.intersection(plan.premises)
    sampled = premises | {name for name in plan.verdicts if premises or name in plan.sampled}
    in_doubt = sampled.union(plan.verdicts if plan.premises else ())
    return sampled | {
        name
        for name, step in plan.steps.items()
        if not step.is_verdict and in_doubt.intersection(step.feeds_on)
    }


def watched_by(plan: Plan, step: Step) -> list[str]:
    """The rows whose change makes a stored row stale."""
    found = dict.fromkeys(read_by(plan, step))
    is_judged = step.is_verdict or step.is_premise
    premises = plan.premises if step.is_verdict else ()
    for name in [step.row.name, *premises] if is_judged else ():
        # An interval may come to lie across a limit while the verdict's own operands stand still.
        for each in plan.down_to_statistics(name) if name in plan.sampled else ():
            found |= dict.fromkeys(plan.steps[each].feeds_on)
    pending = [name for name in found if plan.steps[name].is_verdict or plan.steps[name].is_premise]
    while pending:  # behind an UNDECIDED, the verdict's value may turn unseen
        fresh = [each for each in plan.steps[pending.pop()].feeds_on if each not in found]
        found |= dict.fromkeys(fresh)
        pending += [each for each in fresh if plan.steps[each].is_verdict]
    return list(found)


class RowFormulas:
    """Each row's Excel formula. A row that Excel cannot compute is `stored` instead."""

    def __init__(
        self, plan: Plan, layout: Layout, all_guards: bool = False, stored: Iterable[str] = ()
    ) -> None:
        self._translator = Translator(plan, layout, all_guards)
        self._templates: dict[str, str] = {}
        self.stored = set(stored)
        self.waiting: set[str] = set()  # the stored rows, and those that they feed
        self.stored |= _judged_in_python(plan)
        # Every verdict reads the premises, so they come first.
        first = plan.ancestors(plan.premises)
        for name, step in sorted(plan.steps.items(), key=lambda each: each[0] not in first):
            if step.node and not step.needs_python and step.has_value and name not in self.stored:
                with suppress(TooLongError, RecursionError):
                    self._templates[name] = self._translator.template(step, self.waiting)
            if step.node and name not in self._templates:
                self.stored.add(name)
            if name in self.stored or self.waiting.intersection(read_by(plan, step)):
                self.waiting.add(name)

    def is_live(self, name: str) -> bool:
        return name in self._templates

    def test(self, node: Node, column: int) -> str:
        """A condition on rows that are all live."""
        if any(each.operation == "row" and each.detail in self.waiting for each in descend([node])):
            raise TooLongError
        return self._translator.in_column(self._translator.test(node), column)

    def of(self, name: str, column: int) -> str:
        return self._translator.in_column(self._templates[name], column)
