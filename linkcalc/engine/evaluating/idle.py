"""Which rows feed no result in a case, and what would switch them on.

Each row gets its `ways`: the sets of conditions under which it reaches a result. It is in use
where all the conditions of one way hold. A condition that varies with time, or that needs a
simulation, is left out of a way, so a row is called idle only where it surely is.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from linkcalc.engine.evaluating.program import Program
from linkcalc.engine.nodes import NONE, Node, constant, descend, make, reference
from linkcalc.engine.operations import OVER_MEMBERS, Table
from linkcalc.engine.plan import Plan, Step
from linkcalc.units.limits import parse_limits

Condition = tuple[Node, bool]  # a test, and the answer that it must give
Way = frozenset[Condition]
Ways = frozenset[Way]
ALWAYS: Ways = frozenset({frozenset()})
NEVER: Ways = frozenset()
TYPED_OVER = "typed over"  # the test that a case has a value in the place of a row's formula

_MOST_WAYS = 8
_MOST_DESCRIBED = 3
_NOT_PLAIN = {"statistic", "question", "kernel", "members", "column", "time", *OVER_MEMBERS}


def _either(first: Ways, second: Ways) -> Ways:
    if not first or first == second or second == ALWAYS:
        return second
    ways = set(first | second)
    for way in list(ways):  # "a and b" or "a and not b" is just "a"
        ways |= {way - {c} for c in way if way - {c} | {(c[0], not c[1])} in ways}
    widest = frozenset(way for way in ways if not any(other < way for other in ways))
    return widest if len(widest) <= _MOST_WAYS else frozenset({frozenset.intersection(*widest)})


def _also(ways: Ways, conditions: list[Condition]) -> Ways:
    return frozenset(way.union(conditions) for way in ways) if conditions else ways


def _only_asks_existence(test: Node) -> bool:
    if test.operation in ("and", "or"):
        return all(map(_only_asks_existence, test.arguments))
    return test.operation == "exists"


def _results(plan: Plan) -> Iterator[str]:
    """The rows that are wanted for themselves, and not only as steps towards others."""
    report = plan.budget.report
    named = {each.row for each in plan.budget.printed}
    for listed in (report.get("rows"), report.get("headline")):
        for item in listed if isinstance(listed, list) else ():
            named.update(str(item).split("+"))
    used = {name for step in plan.steps.values() for name in step.feeds_on}
    for name, step in plan.steps.items():
        is_plain = not (step.feeds_on or step.uses)
        is_input = not step.node or (step.is_default and (name in used or is_plain))
        is_shown = step.has_value or step.kind == "curve"
        is_wanted = name not in used or name in named or step.row.is_margin or step.is_verdict
        if step.is_premise or (is_shown and is_wanted and not is_input):
            yield name


class Usage:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        # A solve or a sweep moves its row, and with it every condition that rests on that row.
        varied = [each.varied for step in plan.steps.values() for each in step.questions]
        slow = [name for name, step in plan.steps.items() if step.needs_python or step.varies]
        self._unsteady = plan.descendants([*varied, *slow, *plan.verdicts])
        results = dict.fromkeys(_results(plan), ALWAYS)
        # A table of plain values has no results, and so nothing to be idle for.
        self.ways: dict[str, Ways] = dict.fromkeys(plan.steps, NEVER if results else ALWAYS)
        self.ways |= results
        for name, step in reversed(plan.steps.items()):
            if step.node and any(self.ways[each] != ALWAYS for each in step.feeds_on):
                self._follow(step, self.ways[name])

    def _is_plain(self, test: Node) -> bool:
        return not any(
            node.operation in _NOT_PLAIN
            or (node.operation == "row" and node.detail in self._unsteady)
            for node in descend([test])
        )

    def _conditions(self, test: Node, answer: bool) -> list[Condition]:
        """What must be so for a test to give this answer, as far as that is plain."""
        if test.operation == "not":
            return self._conditions(test.arguments[0], not answer)
        if test.operation == ("and" if answer else "or"):
            return [each for part in test.arguments for each in self._conditions(part, answer)]
        return [(test, answer)] if self._is_plain(test) else []

    def _is_switch(self, test: Node) -> bool:
        """Whether it reads only options and yes/no cells that the user types."""
        steps = (self._plan.steps[each.detail] for each in _rows_in([test]))
        return all(
            step.kind != "number" and (step.row.is_input or step.is_default) for step in steps
        )

    def _gated(self, logic: Node) -> list[int]:
        """Which sides of an 'and' or an 'or' count only while the other leaves the answer open.

        Two tests of figures both count, even where the first settles the verdict.
        """
        switches = list(map(self._is_switch, logic.arguments))
        if not any(switches):
            return []
        first, second = (
            self._plan.ancestors(row.detail for row in _rows_in([each])) for each in logic.arguments
        )
        return [0, 1] if switches == [False, True] and first.isdisjoint(second) else [1]

    def _arguments(self, node: Node, ways: Ways) -> Iterator[tuple[Node, Ways]]:
        """What a node reads, each with the ways in which that counts."""
        arguments = list(node.arguments)
        gates: dict[int, tuple[Node, bool]] = {}
        if node.operation == "if":
            # A result that is none for want of one value leaves its other inputs in use.
            if not (arguments[2] is NONE and _only_asks_existence(arguments[0])):
                gates = {1: (arguments[0], True), 2: (arguments[0], False)}
        elif node.operation in ("and", "or"):
            gates = {at: (arguments[1 - at], node.operation == "and") for at in self._gated(node)}
        elif node.operation == "require" and not node.detail.is_users:
            del arguments[1:]  # the check of a range is no use of the value
        elif node.operation == "clock":
            is_random = make("same_text", arguments[2], constant("random"))
            gates = {1: (is_random, False), 3: (is_random, True)}
        elif node.operation == "statistic":
            assert self._plan.clock
            own = node.detail
            arguments += [own.subject, own.when, own.mask, reference(self._plan.clock)]
        elif node.operation == "question":
            arguments += map(reference, (node.detail.varied, *node.detail.results))
        for at, each in enumerate(arguments):
            yield each, _also(ways, self._conditions(*gates[at])) if at in gates else ways

    def _follow(self, step: Step, ways: Ways) -> None:
        if step.is_default or any(each is not None for each in step.row.values):
            ways = _also(ways, [(make(TYPED_OVER, reference(step.row.name)), False)])
        pending = [(root, ways) for root in (step.node, step.stand_in) if root]
        while pending:
            root, ways = pending.pop()
            reached = {root: ways}
            for node in reversed(list(descend([root]))):
                if not (own := reached.get(node)):
                    continue
                table = node.detail[0] if isinstance(node.detail, tuple) else node.detail
                if node.operation == "row" or isinstance(table, Table):
                    name = node.detail if node.operation == "row" else table.name
                    self.ways[name] = _either(self.ways[name], own)
                for each, counts in self._arguments(node, own):
                    if each in node.arguments:
                        reached[each] = _either(reached.get(each, NEVER), counts)
                    else:
                        pending.append((each, counts))

    def idle_cases(self, leaves: Mapping[str, Any]) -> dict[str, list[int]]:
        """Of each row that is idle in any. `leaves` hold each row's values in all cases."""
        budget, count = self._plan.budget, len(self._plan.budget.cases)
        tests = {test for ways in self.ways.values() for way in ways for test, _ in way}
        plain = [each for each in tests if each.operation != TYPED_OVER]
        answers = dict(zip(plain, Program(plain).run(leaves)[0], strict=True))
        for test in tests.difference(plain):
            row = budget.by_name[test.arguments[0].detail]
            answers[test] = [row.typed(case) is not None for case in range(count)]
        # The user's own Excel formula may read any row.
        theirs = {case for _, case in budget.origin.excel_formulas}
        unknown = np.array([case in theirs for case in budget.cases])
        found = {}
        for name, ways in self.ways.items():
            used = unknown
            for way in ways if ways != ALWAYS else ():
                holds = [np.broadcast_to(np.not_equal(answers[t], 0) == a, count) for t, a in way]
                used = used | np.all(holds, axis=0)
            if ways != ALWAYS and not used.all():
                found[name] = np.flatnonzero(~used).tolist()
        return found

    def switch(self, name: str) -> str:
        """What would bring a row into use, to follow its name."""
        ways = self.ways[name]
        if not ways:
            return "no result uses it"
        described = sorted({self._in_words(way) for way in ways})
        if all(described) and len(described) <= _MOST_DESCRIBED:
            return f"it is used only where {', or where '.join(described)}"
        deciding = [self._typed_behind(way) - {name} for way in ways]
        # Those that every way rests on are the switches; the others only refine one way.
        chosen = set.intersection(*deciding) or set.union(*deciding) or {name}
        inputs = [each for each in self._plan.budget.by_name if each in chosen]
        return f"whether it is used depends on {', '.join(map(self._named, inputs[:6]))}"

    def _typed_behind(self, way: Way) -> set[str]:
        tested = {node.detail for node in _rows_in([test for test, _ in way])}
        steps = (self._plan.steps[each] for each in self._plan.ancestors(tested))
        return {step.row.name for step in steps if step.row.is_input or step.is_default}

    def _named(self, name: str) -> str:
        label = self._plan.steps[name].row.label
        return f'{name} ("{label}")' if label else name

    def _in_words(self, way: Way) -> str:
        """Nothing if a condition is too involved to put in words."""
        parts, options = set(), dict[str, list[str]]()
        for test, answer in way:
            rows, first = _rows_in([test]), next(iter(test.arguments), test)
            if len(rows) != 1:
                return ""
            name = rows[0].detail
            step = self._plan.steps[name]
            choices = list(parse_limits(step.row.limits).choices)
            if test.operation == TYPED_OVER:
                parts.add(f"nothing is typed over {self._named(name)}")
            elif choices:
                gives = Program([test]).run({name: np.array(choices)})[0][0]
                fitting = [c for c, given in zip(choices, gives, strict=True) if given == answer]
                options[name] = [each for each in options.get(name, choices) if each in fitting]
            elif test is rows[0]:
                parts.add(f"{self._named(name)} is {'yes' if answer else 'no'}")
            elif test.operation == "exists":
                parts.add(f"{self._named(name)} has {'a' if answer else 'no'} value")
            elif test.operation in _WORDS and first is rows[0] and test.arguments[1].is_constant:
                limit = f"{round(test.arguments[1].detail, 9):.6g} {step.row.unit}".strip()
                parts.add(f"{self._named(name)} is {_WORDS[test.operation][not answer]} {limit}")
            else:
                return ""
        parts |= {f"{self._named(name)} is {' or '.join(each)}" for name, each in options.items()}
        return " and ".join(sorted(parts)) if all(options.values()) else ""


_WORDS = {
    ">": ("above", "at most"), ">=": ("at least", "below"),
    "<": ("below", "at least"), "<=": ("at most", "above"),
}  # fmt: skip


def _rows_in(tests: list[Node]) -> list[Node]:
    return [node for node in descend(tests) if node.operation == "row"]
