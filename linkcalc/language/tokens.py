"""Split a formula into tokens, keeping each number together with its unit."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

from linkcalc.errors import LinkcalcError, quoted
from linkcalc.language.syntax import Name, Number, Text
from linkcalc.units.coordinates import read_angle
from linkcalc.units.numbers import plain_signs
from linkcalc.units.registry import is_unit_word
from linkcalc.units.spelling import is_decibel_word, parse_unit

KEYWORDS = ("and", "or", "not")
NAME = re.compile(r"[^\W\d]\w*")
_TAKING_CONDITIONS = (
    "if",
    "require",
    "meanwhile",
    "exists",
    "assume",
    "choose",
    "any_over",
    "count_over",
)
_TAKING_WHEN = (
    "percent_above", "level_exceeded", "highest", "exceedance_curve", "percent_of_time",
    "event_count", "mean_duration", "longest_duration", "mask_margin", "mask_worst_percent",
    "total_duration",
)  # fmt: skip
# Excel's AutoCorrect makes these of a one-letter row in brackets.
_AUTOCORRECTED = str.maketrans({"€": "(e)", "©": "(c)", "®": "(r)", "™": "(tm)"})
_NUMBER = re.compile(r"(?:(?:\d{1,3}(?: \d{3})+(?!\d)|\d+)\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_ANGLE = re.compile(r"""\d+° ?[\d.]+['′’](?: ?[\d.]+(?:''|["″”]))?(?: ?[NSEW]\b)?""")
_TEXT = re.compile(r"\"([^\"]*)\"|“([^”]*)”|'([^']*)'")
_SIGN = re.compile(r"\*\*|<=|>=|==|!=|<>|[-+*/^(),;<>=≤≥≠]")
_SIGN_SPELLINGS = {"^": "**", "=": "==", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">=", ";": ","}
_UNIT_WORD = r"(%|°[NSEWKC]?|[^\W\d]\w*)(?:\^-?\d+(?![.\d]))?"
_FIRST_WORD = re.compile(rf" *{_UNIT_WORD}")
_DIVISOR = re.compile(rf"/{_UNIT_WORD}")
_LEVEL_TAIL = re.compile(rf"(?:[-*](?=Hz\b|K\b)|(?:/| per )(?:\d+(?:\.\d+)? ?)?){_UNIT_WORD}")


@dataclass(frozen=True)
class Token:
    start: int
    end: int
    item: Number | Text | Name | str
    # Words read as the tail of a unit (the s of Mbit/s), which might have meant a row.
    tail_words: tuple[str, ...] = ()
    is_label: bool = False  # the name of an argument, or the = after it


def _bracket_end(text: str, start: int) -> int | None:
    depth = 0
    for position in range(start, len(text)):
        depth += (text[position] == "(") - (text[position] == ")")
        if depth == 0:
            return position + 1
    return None


def _is_unit(text: str) -> bool:
    try:
        return not parse_unit(text).dimensionless
    except LinkcalcError:
        return False


def _unit_after(text: str, start: int) -> tuple[int, list[str]]:
    """Where the unit that follows a number ends. It runs on only while there is no space."""
    first = _FIRST_WORD.match(text, start)
    if not first or first[1].casefold() in KEYWORDS:
        return start, []
    end, level = first.end(), is_decibel_word(first[1])
    if text.startswith("(", end):
        if not level:
            raise LinkcalcError(f"a * is missing before {quoted(first[1])}.")
        end = _bracket_end(text, end) or end
    tail_words: list[str] = []
    while True:
        tail = (_LEVEL_TAIL if level else _DIVISOR).match(text, end)
        if tail and is_unit_word(tail[1].rstrip("234")) and not text.startswith("(", tail.end()):
            tail_words.append(tail[1])
            end = tail.end()
        elif text.startswith("/(", end) and (close := _bracket_end(text, end + 1)):
            inside = text[end + 2 : close - 1]
            if not _is_unit(inside) or (not level and re.search(r"[-+/]|^\d", inside)):
                break
            tail_words += re.findall(r"(?<![\d ])\s*\b([^\W\d]\w*)", inside)
            end = close
        else:
            break
    return end, tail_words


def _number_token(text: str, digits: re.Match[str]) -> Token:
    value = float(digits[0].replace(" ", ""))
    if not math.isfinite(value):
        raise LinkcalcError(f"{quoted(digits[0])} is too large a number.")
    end, tail_words = _unit_after(text, digits.end())
    unit = text[digits.end() : end].strip()
    return Token(digits.start(), end, Number(value, unit), tuple(tail_words))


def plain_formula(typed: str) -> str:
    """The formula with keyboard signs, and without the = that Excel users type first."""
    parts = plain_signs(typed).strip().removeprefix("=").strip().split('"')
    parts[::2] = [each.translate(_AUTOCORRECTED) for each in parts[::2]]
    return '"'.join(parts)


def _with_labels(tokens: list[Token], text: str) -> list[Token]:
    """= also compares, so it names an argument only where no condition can stand."""
    calls: list[str] = []
    for at, token in enumerate(tokens):
        before = tokens[at - 1].item if at else None
        if token.item == "(":
            is_call = isinstance(before, Name) and before.name.casefold() not in KEYWORDS
            calls.append(before.name.casefold() if is_call and isinstance(before, Name) else "")
        elif token.item == ")" and calls:
            calls.pop()
        elif text[token.start : token.end] == "=" and at > 1 and calls and calls[-1]:
            opening = tokens[at - 2].item
            is_when = before == Name("when") and opening == "," and calls[-1] in _TAKING_WHEN
            takes_conditions = calls[-1] in (*_TAKING_CONDITIONS, *_TAKING_WHEN)
            if (
                isinstance(before, Name)
                and opening in ("(", ",")
                and (is_when or not takes_conditions)
            ):
                tokens[at - 1 : at + 1] = (
                    replace(e, is_label=True) for e in tokens[at - 1 : at + 1]
                )
    return tokens


def tokenise(text: str) -> list[Token]:
    tokens: list[Token] = []
    position = 0
    while position < len(text):
        if text[position] == " ":
            position += 1
            continue
        if (match := _ANGLE.match(text, position)) and (angle := read_angle(match[0])):
            unit = f"°{angle.letter}" if angle.letter in ("S", "W") else "deg"
            token = Token(position, match.end(), Number(abs(angle.degrees), unit))
        elif match := _NUMBER.match(text, position):
            token = _number_token(text, match)
        elif match := NAME.match(text, position):
            token = Token(position, match.end(), Name(match[0]))
        elif match := _TEXT.match(text, position):
            token = Token(position, match.end(), Text(match[0][1:-1]))
        elif match := _SIGN.match(text, position):
            token = Token(position, match.end(), _SIGN_SPELLINGS.get(match[0], match[0]))
        else:
            raise LinkcalcError(
                f"the formula has a stray {text[position]!r} at {quoted(text[position:], 20)}. "
                "Use row names, numbers with units, + - * / ^ and functions."
            )
        tokens.append(token)
        position = token.end
    return _with_labels(tokens, text)
