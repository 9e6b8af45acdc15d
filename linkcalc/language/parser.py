"""Parse a formula with Python's grammar, behind a whitelist.

Every number, name and text is first swapped for a placeholder, so Python's parser sees only
our own operators and brackets.
"""

from __future__ import annotations

import ast
import itertools
import re
from dataclasses import dataclass, replace
from functools import lru_cache

from linkcalc.errors import LinkcalcError, quoted
from linkcalc.language.syntax import Call, Expression, Name, Number, Text
from linkcalc.language.tokens import KEYWORDS, Token, plain_formula, tokenise

MAX_FORMULA_LENGTH = 4000
MAX_BRACKET_DEPTH = 40
MAX_OPERATION_DEPTH = 150

_OPERATORS: dict[type[ast.AST], str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^",
    ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!=",
    ast.And: "and", ast.Or: "or", ast.Not: "not", ast.USub: "neg",
}  # fmt: skip
_TOO_DEEP = "the formula is nested too deeply. Split it over several rows."


@dataclass(frozen=True)
class Formula:
    expression: Expression
    unit_tail_words: frozenset[str]
    tight_comma: str = ""  # such as 0,5, which may have been meant as one number


def _python_source(tokens: list[Token], text: str) -> str:
    words: list[str] = []
    depth = 0
    for index, token in enumerate(tokens):
        item = token.item
        after_value = bool(words) and (words[-1] == ")" or words[-1].startswith("_"))
        following = tokens[index + 1].item if index + 1 < len(tokens) else None
        if isinstance(item, str):
            depth += (item == "(") - (item == ")")
            if depth > MAX_BRACKET_DEPTH:
                raise LinkcalcError(_TOO_DEEP)
            words.append("=" if token.is_label else item)
        elif (
            isinstance(item, Name)
            and item.name.casefold() in KEYWORDS
            and (after_value or following != "(" or item.name.casefold() == "not")
        ):
            words.append(item.name.casefold())
        elif after_value:
            raise LinkcalcError(
                f"an operator is missing before {quoted(text[token.start :], 20)}. "
                "A unit can only come straight after a number, as in 'x * 1 km'."
            )
        else:
            words.append(f"_{index}")
    if depth:
        raise LinkcalcError(f"the brackets in {quoted(text)} do not pair up.")
    return " ".join(words)


def _signed(call: Call) -> Expression:
    """-150 dBW is a level of -150, not the inverse of 150 dBW."""
    (number,) = call.arguments
    if call.function == "neg" and isinstance(number, Number):
        return Number(-number.value, number.unit)
    return call


def _convert(node: ast.expr, tokens: list[Token], depth: int) -> Expression:
    if depth > MAX_OPERATION_DEPTH:
        raise LinkcalcError(_TOO_DEEP)

    def call(function: str, *operands: ast.expr) -> Call:
        return Call(function, tuple(_convert(each, tokens, depth + 1) for each in operands))

    match node:
        case ast.Name(id=placeholder):
            item = tokens[int(placeholder[1:])].item
            assert isinstance(item, Number | Text | Name)
            return item
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return _convert(operand, tokens, depth + 1)
        case ast.UnaryOp(op=sign, operand=operand):
            return _signed(call(_OPERATORS[type(sign)], operand))
        case ast.BinOp(left=left, op=operator, right=right):
            return call(_OPERATORS[type(operator)], left, right)
        case ast.BoolOp(op=joint, values=values):
            return call(_OPERATORS[type(joint)], *values)
        case ast.Compare(left=left, ops=signs, comparators=others):
            pairs = zip(signs, itertools.pairwise([left, *others]), strict=True)
            tests = [call(_OPERATORS[type(each)], *pair) for each, pair in pairs]
            return tests[0] if len(tests) == 1 else Call("and", tuple(tests))
        case ast.Call(func=function, args=arguments, keywords=named):
            name = _convert(function, tokens, depth + 1)
            if not isinstance(name, Name):
                raise LinkcalcError("a * is missing before a bracket.")
            labels = (tokens[int(str(each.arg)[1:])].item for each in named)
            return replace(
                call(name.name.casefold(), *arguments, *(each.value for each in named)),
                names=tuple(each.name for each in labels if isinstance(each, Name)),
            )
        case ast.Tuple(elts=[_, _, *_]):
            raise LinkcalcError(
                "a comma stands outside a function's brackets. In a formula, write decimals "
                "with a point (0.5) and thousands without a comma."
            )
    raise SyntaxError


@lru_cache(maxsize=16384)
def parse(typed: str) -> Formula:
    if len(typed) > MAX_FORMULA_LENGTH:
        raise LinkcalcError(
            f"the formula is longer than {MAX_FORMULA_LENGTH} characters. "
            "Split it over several rows."
        )
    text = plain_formula(typed)
    tokens = tokenise(text)
    code = re.sub(r'"[^"]*"', "", text)
    tight = re.search(r"(?<![\w.])\d+,\d+", code)
    if tight and ";" in code:
        raise LinkcalcError(
            f"write {tight[0].replace(',', '.')} for {tight[0]}: in a formula, a comma between "
            "digits parts two arguments, as ; does."
        )
    try:
        expression = _convert(ast.parse(_python_source(tokens, text), mode="eval").body, tokens, 0)
    except SyntaxError as error:
        if "follows keyword" in str(error):
            raise LinkcalcError(
                "put the arguments that have names after those that have none."
            ) from None
        raise LinkcalcError(
            f"cannot read the formula {quoted(typed)}. "
            "Look for a missing value or an extra operator."
        ) from None
    except (RecursionError, MemoryError):
        raise LinkcalcError(_TOO_DEEP) from None
    tail_words = frozenset(word for each in tokens for word in each.tail_words)
    return Formula(expression, tail_words, tight[0] if tight else "")
