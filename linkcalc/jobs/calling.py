"""One function as a form: a field for each argument, and the formula that the fields make."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from linkcalc.errors import LinkcalcError, quoted
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Expression, Text, text_of, walk
from linkcalc.models.declaration import Model, Parameter, catalogue
from linkcalc.report.function_help import Entry, entries
from linkcalc.units.limits import parse_limits
from linkcalc.units.numbers import split_number

_WHOLE_FORMULA = "formula"  # the one field of a function of the language, which fixes no units


@dataclass(frozen=True)
class Field:
    name: str
    value: str = ""
    unit: str = ""  # of a number that is typed without one
    choices: tuple[str, ...] = ()
    limits: str = ""
    default: str = ""  # what holds if it is left blank


def _example_arguments(model: Model) -> dict[str, Expression]:
    parts = walk(parse(model.example).expression)
    call = next(each for each in parts if isinstance(each, Call) and each.function == model.name)
    by_place = model.parameters[: len(call.arguments) - len(call.names)]
    names = [*(each.name for each in by_place), *call.names]
    return dict(zip(names, call.arguments, strict=True))


def _field(parameter: Parameter, example: Expression | None) -> Field:
    limits, default = parse_limits(parameter.limits), parameter.default.strip('"')
    if parameter.unit == "text":
        value = limits.choice(example.text) if isinstance(example, Text) else default
        return Field(parameter.name, value, choices=limits.choices, default=default)
    value, unit = text_of(example) if example else "", parameter.unit
    if unit == "yes/no":
        is_on = (value or default) in ("yes", "true", "1")
        return Field(parameter.name, "yes" if is_on else "no", "", ("yes", "no"), default=default)
    # The example's unit is the natural one: who types 12 over 8.2 GHz does not mean 12 MHz.
    if (number := split_number(value)) and number.unit:
        value, unit = f"{number.value:.15g}", number.unit
    if split_number(default):
        default = f"{default} {parameter.unit}".strip()
    return Field(parameter.name, value, unit, (), limits.describe(parameter.unit), default)


def form_fields(entry: Entry) -> list[Field]:
    """Filled in from the example. A constant has none, and nor has what needs a budget."""
    model = catalogue().get(entry.name)
    if entry.needs_budget or (model and not model.parameters):
        return []
    if model is None:
        return [Field(_WHOLE_FORMULA, entry.example)]
    examples = _example_arguments(model)
    return [_field(each, examples.get(each.name)) for each in model.parameters]


def _argument(parameter: Parameter, field: Field, typed: str) -> str:
    if parameter.unit == "text":
        return text_of(Text(typed))
    if (number := split_number(typed)) and not number.unit:
        typed = f"{typed} {field.unit}".strip()
    try:
        parse(typed)  # by itself, or the 8,2 of one field would pass for two arguments
    except LinkcalcError as error:
        raise LinkcalcError(f"in {field.name}, {error.cause}") from None
    return typed


def form_formula(name: str, values: Mapping[str, str]) -> str:
    """The call, as one would type it in a budget."""
    entry = next((each for each in entries() if each.name == name), None)
    if entry is None:
        raise LinkcalcError(f"unknown function {quoted(name)}.")
    if entry.needs_budget:
        raise LinkcalcError(f"{name} needs the rows of a budget, as in {entry.example}.")
    model = catalogue().get(name)
    if model is None:
        return values.get(_WHOLE_FORMULA, "")
    if model.is_constant:
        return name
    arguments = []
    for parameter, field in zip(model.parameters, form_fields(entry), strict=True):
        if typed := values.get(field.name, "").strip():
            argument = _argument(parameter, field, typed)
            arguments.append(f"{field.name}={argument}" if parameter.default else argument)
        elif not parameter.default:
            raise LinkcalcError(f"give a value for {field.name}.")
    return f"{name}({', '.join(arguments)})"
