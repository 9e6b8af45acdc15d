"""The functions of the language itself, whose units follow from their arguments."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

from linkcalc.engine.checking import algebra
from linkcalc.engine.checking.algebra import Term, common_unit, derived, expect, in_unit
from linkcalc.engine.nodes import (
    FALSE,
    NONE,
    ONE,
    TRUE,
    ZERO,
    Node,
    Requirement,
    all_of,
    any_of,
    constant,
    from_decibels,
    make,
    to_decibels,
    without_rounding_error,
)
from linkcalc.errors import LinkcalcError
from linkcalc.units.unit import DEGREE, PLAIN


@dataclass(frozen=True)
class Builtin:
    signature: str  # optional arguments in [brackets]; ... repeats
    summary: str
    example: str
    check: Callable[..., Term]
    topic: str
    known_as: str = ""  # as for a model

    @property
    def name(self) -> str:
        return self.signature.partition("(")[0]

    @property
    def parameters(self) -> list[str]:
        return list(filter(None, self.signature.partition("(")[2].rstrip(")").split(", ")))

    def accepts(self, count: int) -> bool:
        names = self.parameters
        fewest = sum(name[0] not in "[." for name in names)
        return count >= fewest and (names[-1:] == ["..."] or count <= len(names))


BUILTINS: dict[str, Builtin] = {}
Check = Callable[..., Term]


def builtin(
    signature: str, summary: str, example: str, topic: str = "Language", known_as: str = ""
) -> Callable[[Check], Check]:
    def register(check: Check) -> Check:
        entry = Builtin(signature, summary, example, check, topic, known_as)
        BUILTINS[entry.name.casefold()] = entry
        return check

    return register


def settled(term: Term, known: Sequence[Node] = ()) -> Node:
    """The term's value where all that it needs exists, and none elsewhere."""
    needs = [need for need in term.needs if need not in known]
    if needs == [make("exists", term.node)]:
        return term.node
    if term.kind == "place":
        return make("provided", all_of(needs), term.node)
    return make("if", all_of(needs), term.node, NONE)


def maybe_none(term: Term) -> Term:
    """Record that the term's own node may be none."""
    need = make("exists", term.node)
    return term if need is TRUE else replace(term, needs=(*term.needs, need))


@builtin(
    "dB(x)",
    "10 log x, keeping the unit as the reference; 20 log for volts",
    "dB(boltzmann * 290 K * 300 kHz)",
    known_as="decibels, convert to dB, watts to dBW",
)
def _decibels(x: Term) -> Term:
    if expect(x, "number").unit.level or x.logarithm:
        raise LinkcalcError(f"{x.subject} is in decibels already. Remove the dB().")
    unit = x.unit.power(2) if x.unit.is_amplitude else x.unit
    return derived(to_decibels(x.node, x.unit.is_amplitude), unit.as_level(), [x])


@builtin(
    "linear(x)",
    "The linear value of a level in dB",
    "linear(20 dBm)",
    known_as="convert from dB, antilog, dBW to watts",
)
def _linear(x: Term) -> Term:
    if not (expect(x, "number").unit.level or x.logarithm):
        raise LinkcalcError(
            f"{x.subject} is {x.describe()}, not a value in dB. Remove the linear()."
        )
    unit = x.unit.power(0.5) if x.unit.is_level_of_amplitude else x.unit
    return derived(from_decibels(x.node, x.unit.is_level_of_amplitude), unit.as_linear(), [x])


def _sum_of_present(terms: Sequence[Term], inverse: bool) -> Term:
    """A term that is none, such as a satellite out of view, adds nothing."""
    nodes, unit = common_unit(terms, "sum")
    if unit.level:
        parts = [from_decibels(make("neg", node) if inverse else node) for node in nodes]
    else:
        parts = [make("/", ONE, node) if inverse else node for node in nodes]
    present = [all_of(each.needs) for each in terms]
    total = reduce(
        partial(make, "+"),
        (make("if", test, part, ZERO) for test, part in zip(present, parts, strict=True)),
    )
    if unit.level:
        total = make("*", constant(-10 if inverse else 10), make("log10", total))
    elif inverse:
        total = make("/", ONE, total)
    need = any_of(present)
    return replace(derived(total, unit, terms), needs=() if need is TRUE else (need,))


@builtin(
    "power_sum(a, ...)",
    "Powers added as powers",
    "power_sum(-150 dBW, -120 dBm)",
    known_as="add powers, aggregate interference",
)
def _power_sum(*terms: Term) -> Term:
    return _sum_of_present(terms, inverse=False)


@builtin(
    "ratio_sum(a, ...)",
    "C/N or C/I terms in series",
    "ratio_sum(91.5 dBHz, 77.5 dBHz)",
    known_as="C/(N+I), CNIR, SINR, overall C/N, combined SNR",
)
def _ratio_sum(*terms: Term) -> Term:
    return _sum_of_present(terms, inverse=True)


def _conjuncts(test: Node) -> list[Node]:
    if test.operation != "and":
        return [test]
    return [test, *(part for each in test.arguments for part in _conjuncts(each))]


@builtin("if(condition, then, otherwise)", "One of two values", "if(3 dB > 0 dB, 1 W, 2 W)")
def _if(condition: Term, then: Term, otherwise: Term) -> Term:
    test, branches = expect(condition, "flag").node, [then, otherwise]
    kind = otherwise.kind if then.node is NONE else then.kind
    if kind == "number":
        nodes, unit = common_unit(branches, "choose between")
    elif kind in ("flag", "text"):
        nodes = [
            b.node if b.node is NONE and kind == "flag" else expect(b, kind).node for b in branches
        ]
        unit = PLAIN
    else:
        raise LinkcalcError(f"cannot choose {then.describe()}. Choose between its inputs instead.")
    known = [_conjuncts(test), list(test.arguments) if test.operation == "not" else []]
    chosen = [
        NONE if node is NONE else settled(replace(branch, node=node), sure)
        for branch, node, sure in zip(branches, nodes, known, strict=True)
    ]
    result = derived(make("if", test, *chosen), unit, [condition, *branches], kind)
    result = replace(
        result,
        needs=condition.needs,
        logarithm=unit == PLAIN and (then.logarithm or otherwise.logarithm),
    )
    unsure = any(set(b.needs) - set(sure) for b, sure in zip(branches, known, strict=True))
    return maybe_none(result) if unsure else result


@builtin(
    "choose(selector, option, value, ...)",
    "The value listed after the option that the selector equals",
    'choose("QPSK", "BPSK", 1, "QPSK", 2)',
)
def _choose(selector: Term, *pairs: Term) -> Term:
    if len(pairs) % 2:
        raise LinkcalcError("each option needs a value after it.")
    tests = [algebra.compare("==", selector, option) for option in pairs[::2]]
    result = pairs[-1]
    for test, value in zip(tests[-2::-1], pairs[-3::-2], strict=True):
        result = _if(test, value, result)
    listed = any_of(test.node for test in tests)
    unlisted = Requirement("choose() has no option for {value}. Add one, or change the selector.")
    node = make("require", result.node, listed, selector.node, detail=unlisted)
    return replace(result, node=node, axes=result.axes | selector.axes)


@builtin("exists(x)", "Whether x has a value, and is not none", "exists(none)")
def _exists(x: Term) -> Term:
    return Term(all_of(x.needs), kind="flag", axes=x.axes)


@builtin(
    "assume(default)",
    "A default, marked as an assumption until a value is typed over it",
    "assume(5 deg)",
)
def _assume(default: Term) -> Term:
    return default


@builtin(
    "require(condition, value, message)",
    "The value, or an error with the message where the condition fails",
    'require(2 km > 1 km, 2 km, "the orbit is too low")',
)
def _require(condition: Term, value: Term, message: Term) -> Term:
    if not expect(message, "text").node.is_constant:
        raise LinkcalcError("the message must be text in quotes.")
    test = expect(condition, "flag").node
    node = make(
        "require", value.node, test, FALSE, detail=Requirement(message.node.detail, is_users=True)
    )
    return derived(node, value.unit, [condition, value], value.kind)


@builtin(
    "meanwhile(verdict, stand_in)",
    "The verdict. While it waits for a recompute, a workbook shows the stand-in, if that exists",
    "meanwhile(1 < 2, 1 < 3)",
)
def _meanwhile(verdict: Term, stand_in: Term) -> Term:
    return replace(expect(verdict, "flag"), stand_in=expect(stand_in, "flag"))


def holds(condition: Term) -> Node:
    """A condition on a value that is none does not hold."""
    return all_of([*condition.needs, expect(condition, "flag").node])


def _logic(operation: str, *terms: Term) -> Term:
    """Three-valued: a part that is none matters only if the others leave the answer open."""
    terms = tuple(replace(each, kind="flag") if each.node is NONE else each for each in terms)
    tests = [FALSE if each.node is NONE else expect(each, "flag").node for each in terms]
    if operation == "not":
        return derived(make("not", *tests), PLAIN, terms, "flag")
    result = derived(
        (all_of if operation == "and" else any_of)(map(holds, terms)), PLAIN, terms, "flag"
    )
    fails = (
        all_of([*each.needs, make("not", test)]) for each, test in zip(terms, tests, strict=True)
    )
    is_settled = any_of(fails) if operation == "and" else result.node
    need = make("or", all_of(result.needs), is_settled)
    return replace(result, needs=() if need is TRUE else (need,))


def _extreme(operation: str, *terms: Term) -> Term:
    """A term that is none is skipped."""
    nodes, unit = common_unit(terms, "compare")
    present, beyond = (
        [all_of(each.needs) for each in terms],
        constant(1e300 if operation == "min" else -1e300),
    )
    parts = (make("if", test, node, beyond) for test, node in zip(present, nodes, strict=True))
    need = any_of(present)
    return replace(
        derived(reduce(partial(make, operation), parts), unit, terms),
        needs=() if need is TRUE else (need,),
        logarithm=unit == PLAIN and any(each.logarithm for each in terms),
    )


@builtin("sqrt(x)", "Square root", "sqrt(9 m^2)")
def _square_root(x: Term) -> Term:
    if expect(x, "number").unit.level:
        raise LinkcalcError("the value is in dB. Halve it, or convert it with linear() first.")
    return derived(make("sqrt", x.node), x.unit.power(0.5), [x])


@builtin("abs(x)", "Size without the sign", "abs(-3 dB)")
def _absolute(x: Term) -> Term:
    if expect(x, "number").unit.level and not x.unit.dimensionless:
        raise LinkcalcError(f"{x.describe()} has no sign to drop. Subtract another level first.")
    unit = x.unit.in_base_units() if x.unit.level else x.unit
    return replace(x, node=make("abs", in_unit(x, unit)), unit=unit)


@builtin("mod(x, divisor)", "Remainder, with the sign of the divisor", "mod(370 deg, 360 deg)")
def _remainder(x: Term, divisor: Term) -> Term:
    nodes, unit = common_unit([x, divisor], "divide")
    if unit.level and not unit.dimensionless:
        raise LinkcalcError(f"{x.describe()} has no remainder.")
    return derived(make("mod", *nodes), unit, [x, divisor])


@builtin("atan2(y, x)", "Angle of the point (x, y); y comes first", "atan2(1 km, -1 km)")
def _atan2(y: Term, x: Term) -> Term:
    return derived(make("atan2", *common_unit([y, x], "compare")[0]), DEGREE, [y, x])


def _rounded(operation: str, x: Term, digits: Term | None = None) -> Term:
    unit = expect(x, "number").unit
    if not x.visible_unit:
        if not unit.dimensionless:
            raise LinkcalcError(
                "it is not clear in which unit to round. Give the value a row of its own, or "
                "write it like round(x / 1 km) * 1 km."
            )
        unit = unit.in_base_units()
    node, places = in_unit(x, unit), digits or Term(ZERO)
    if operation == "round":
        return derived(make("round", node, in_unit(places, PLAIN)), unit, [x, places])
    return derived(make(operation, without_rounding_error(node)), unit, [x])


def _of_plain_number(operation: str, x: Term) -> Term:
    if not expect(x, "number").unit.dimensionless and not x.unit.level:
        raise LinkcalcError(
            f"it needs a plain number, but {x.subject} is {x.describe()}. "
            "Write dB(x) for 10*log10(x), which keeps the unit; or divide by a unit, "
            "as in d / 1 km."
        )
    unit = DEGREE if operation in ("asin", "acos", "atan") else PLAIN
    node = make("ln" if operation == "log2" else operation, in_unit(x, PLAIN))
    result = derived(
        make("/", node, constant(math.log(2))) if operation == "log2" else node, unit, [x]
    )
    return replace(result, logarithm=operation == "log10")


def _of_angle(operation: str, x: Term) -> Term:
    return derived(make(operation, in_unit(x, DEGREE)), PLAIN, [x])


_FAMILIES: dict[Check, list[tuple[str, str, str]]] = {
    _logic: [
        ("and(a, b, ...)", "All hold; also written a and b", "1 < 2 and 2 < 3"),
        ("or(a, b, ...)", "At least one holds; also written a or b", "1 > 2 or 2 < 3"),
        ("not(a)", "The opposite of a condition", "not(1 > 2)"),
    ],
    _extreme: [
        ("min(a, b, ...)", "The smallest of those that exist", "min(1 W, 20 dBm)"),
        ("max(a, b, ...)", "The largest of those that exist", "max(0.9 dB, 1.2 dB)"),
    ],
    _rounded: [
        (
            "round(x, [digits])",
            "Rounded in the unit of x, halves away from zero",
            "round(951.6 km)",
        ),
        ("floor(x)", "Rounded down, in the unit of x", "floor(2.7)"),
        ("ceil(x)", "Rounded up, in the unit of x", "ceil(2.1)"),
    ],
    _of_plain_number: [
        ("log10(x)", "Base-10 logarithm; 20*log10(x) counts as dB", "20*log10(705 km / 1 km)"),
        ("log2(x)", "Base-2 logarithm", "log2(8)"),
        ("ln(x)", "Natural logarithm", "ln(2)"),
        ("exp(x)", "e to the power x", "exp(1)"),
        ("asin(x)", "Inverse sine", "asin(0.5)"),
        ("acos(x)", "Inverse cosine", "acos(0.5)"),
        ("atan(x)", "Inverse tangent", "atan(1)"),
    ],
    _of_angle: [
        ("sin(angle)", "Sine", "sin(30 deg)"),
        ("cos(angle)", "Cosine", "cos(1 rad)"),
        ("tan(angle)", "Tangent", "tan(45 deg)"),
    ],
}
for _check, _entries in _FAMILIES.items():
    for _signature, _summary, _example in _entries:
        builtin(_signature, _summary, _example)(partial(_check, _signature.partition("(")[0]))
