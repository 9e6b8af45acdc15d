"""Rewrite the sums and choices over members as passes that skip, member by member."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from operator import itemgetter

from linkcalc.engine.nodes import (
    FALSE,
    TIME,
    TRUE,
    ZERO,
    Node,
    all_of,
    any_of,
    descend,
    make,
)
from linkcalc.engine.operations import flattened
from linkcalc.engine.program import Program
from linkcalc.simulation.bounds import can_and_must, conjuncts, is_settled
from linkcalc.simulation.groups import REDUCTIONS, groups_of, size_of
from linkcalc.simulation.pairs import SLOT, Pairs, ranks

Groups = dict[Node, frozenset[Node]]
Gate = list[tuple[Node, ...]]  # a pair can matter only where all the tests of one entry hold
_ACROSS_MEMBERS = (*REDUCTIONS, "pick", "rank_over", "python")


def _rebuilt(
    roots: Sequence[Node], known: dict[Node, Node], change: Callable[[Node], Node] = lambda n: n
) -> list[Node]:
    """With the `known` nodes swapped, and nothing inside them touched."""
    for node in descend(roots, set(known)):
        arguments = tuple(known[each] for each in node.arguments)
        same = arguments == node.arguments
        known[node] = change(node if same else make(node.operation, *arguments, detail=node.detail))
    return [known[each] for each in roots]


def _for_the_chosen(node: Node) -> Node:
    """best_over() works out its value for the one member that it picks."""
    if node.operation != "pick" or not node.timed:
        return node
    value, chosen, group = node.arguments
    groups = groups_of([value, chosen])
    if groups[chosen] or any(e.operation == "rank_over" and group in groups[e] for e in groups):
        return node
    known = {each: each for each, own in groups.items() if group not in own}
    return _rebuilt([value], known | {group: chosen})[0]


def with_fixed_choices(roots: Sequence[Node]) -> list[Node]:
    """Where best_over() picks the same member at all times, with that member alone."""

    def if_fixed(node: Node) -> Node:
        is_fixed = node.operation == "pick" and not node.arguments[1].timed
        return _for_the_chosen(node) if is_fixed else node

    return _rebuilt(roots, {}, if_fixed)


def _adds(value: Node) -> Node:
    """Where a term of a sum may be other than zero."""
    if value.operation == "if":
        test, yes, no = value.arguments
        when_yes, when_no = _adds(yes), _adds(no)
        return when_yes if when_yes is when_no else make("if", test, when_yes, when_no)
    if value.operation == "*":
        return all_of(map(_adds, value.arguments))
    if value.operation in ("/", "neg"):
        return _adds(value.arguments[0])
    return FALSE if value is ZERO else TRUE


def _can_be_bounded(test: Node) -> bool:
    crosses = any(each.timed and each.operation in _ACROSS_MEMBERS for each in descend([test]))
    return not crosses and can_and_must(test)[0] is not TRUE


def _gate(reduction: Node, groups: Groups) -> Gate | None:
    """Nothing if every pair must be evaluated."""
    value, group = reduction.arguments
    inner = [e for e in descend([value], {e for e in groups if not groups[e]}) if e.timed]
    if any(groups[each] != {group} for each in inner) or any(
        groups[a] - {group} for each in inner for a in each.arguments
    ):
        return None
    own = {"any_over": value, "sum_over": _adds(value)}.get(reduction.operation)
    # A rank rests on every member that has a score.
    scored = [make("exists", e.arguments[0]) for e in inner if e.operation == "rank_over"]
    tests = [own or make("exists", value), *scored]
    found = [tuple(filter(_can_be_bounded, conjuncts(each))) for each in tests]
    widest = [each for each in found if not any(set(other) < set(each) for other in found)]
    return list(dict.fromkeys(widest)) if all(found) and inner else None


def _shares(gate: Gate, wider: Gate) -> bool:
    return all(each in wider for each in gate)


def _flat_rank(node: Node) -> Node:
    if node.operation != "rank_over":
        return node
    return make("python", node.arguments[0], SLOT, detail=ranks)


def _pass(reductions: Sequence[Node], gate: Gate) -> Node | None:
    group, test = reductions[0].arguments[1], any_of(map(all_of, gate))
    bodies = [each.arguments[0] for each in reductions]
    bounds = [can_and_must(test)[0], is_settled(test)]
    groups = groups_of([*bodies, *bounds, TIME])
    reach = {each for each in groups if each.operation == "row"}
    for node in groups:
        if reach.intersection(node.arguments):
            reach.add(node)
    fixed = {e for e in groups if not (e.timed or e.is_constant or e in reach)}
    of_time = {each for each in groups if each.timed and not groups[each]}
    known = {each: each for each in fixed | of_time}
    body = Program(_rebuilt(bodies, known, _flat_rank), fixed | of_time)
    bound = Program(bounds, fixed | {TIME})
    of_member = [each for each in dict.fromkeys([*body.given, *bound.given]) if each in fixed]
    values, failures = Program(of_member).run({})
    if failures:  # the plain evaluation knows whether they count
        return None
    flat = flattened(tuple(values))
    arguments = list(dict.fromkeys([TIME, *(each for each in body.given if each in of_time)]))
    pairs = Pairs(
        size_of(group),
        [each.operation for each in reductions],
        body,
        bound,
        dict(zip(of_member, flat, strict=True)),
        arguments,
    )
    return make("python", *arguments, detail=pairs)


def _innermost(groups: Groups, passed_over: Collection[Node]) -> list[Node]:
    waiting = [
        each
        for each, own in groups.items()
        if each.operation in REDUCTIONS and each.timed and not own and each not in passed_over
    ]
    return [each for each in waiting if not set(waiting).intersection(descend(each.arguments))]


def with_passes(roots: Sequence[Node]) -> list[Node]:
    """Reductions that skip the same pairs share a pass."""
    nodes, passed_over = _rebuilt(roots, {}, _for_the_chosen), set[Node]()
    while found := _innermost(groups := groups_of(nodes), passed_over):
        gates = {each: gate for each in found if (gate := _gate(each, groups))}
        shared: dict[Node, list[Node]] = {}
        for each in sorted(gates, key=lambda each: -len(gates[each])):
            fellows = (e for e in shared if e.arguments[1] is each.arguments[1])
            lead = next((e for e in fellows if _shares(gates[each], gates[e])), each)
            shared.setdefault(lead, []).append(each)
        known = {}
        for lead, reductions in shared.items():
            if whole := _pass(reductions, gates[lead]):
                for at, each in enumerate(reductions):
                    known[each] = make("python", whole, detail=itemgetter(at))
        passed_over.update(found)
        nodes = _rebuilt(nodes, known)
    return nodes


def passes_in(roots: Sequence[Node]) -> list[Node]:
    return [each for each in descend(roots) if isinstance(each.detail, Pairs)]
