"""Rewrite the sums and choices over members, so that each skips the members that cannot matter.

A reduction is an operation such as total_over(). Each that can skip is replaced by a node that
runs `Pairs`. Inner reductions come first, as an outer one takes their result as a row.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from operator import itemgetter

from linkcalc.engine.evaluating.program import Program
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
from linkcalc.simulation.bounds import can_and_must, conjuncts, is_settled
from linkcalc.simulation.groups import REDUCTIONS, groups_of, size_of
from linkcalc.simulation.pairs import SAMPLE, Pairs, ranks

Groups = dict[Node, frozenset[Node]]
Ways = list[tuple[Node, ...]]  # a pair can matter only where all the tests of one way hold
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


def _ways_to_matter(reduction: Node, groups: Groups) -> Ways:
    """Nothing if every pair must be evaluated."""
    value, group = reduction.arguments
    without_members = {node for node, own in groups.items() if not own}
    moving = [node for node in descend([value], without_members) if node.timed]
    for node in moving:
        if groups[node] != {group} or any(groups[each] - {group} for each in node.arguments):
            return []  # a group within a group is not skipped
    if reduction.operation == "any_over":
        tests = [value]
    elif reduction.operation == "sum_over":
        tests = [_adds(value)]
    else:
        tests = [make("exists", value)]
    # A rank rests on every member that has a score.
    tests += [make("exists", each.arguments[0]) for each in moving if each.operation == "rank_over"]
    ways = [tuple(filter(_can_be_bounded, conjuncts(each))) for each in tests]
    if not moving or not all(ways):
        return []
    widest = [way for way in ways if not any(set(other) < set(way) for other in ways)]
    return list(dict.fromkeys(widest))


def _flat_rank(node: Node) -> Node:
    if node.operation != "rank_over":
        return node
    return make("python", node.arguments[0], SAMPLE, detail=ranks)


def _of_member_alone(nodes: Groups) -> set[Node]:
    """Those that change neither with time nor with the length of a span, and are not constants."""
    of_span = {each for each in nodes if each.operation == "row"}  # the only row left is REACH
    for node in nodes:  # each comes after its arguments
        if of_span.intersection(node.arguments):
            of_span.add(node)
    return {each for each in nodes if not (each.timed or each.is_constant or each in of_span)}


def _skipping(reductions: Sequence[Node], ways: Ways) -> Node | None:
    """One node that gives all these reductions, from the pairs that can matter.

    What depends on the member alone is worked out here, once. What depends on the time alone is
    worked out by the budget, and becomes an argument. The rest is evaluated pair by pair.
    """
    group = reductions[0].arguments[1]
    values = [each.arguments[0] for each in reductions]
    matters = any_of(map(all_of, ways))
    bounds = [can_and_must(matters)[0], is_settled(matters)]

    groups = groups_of([*values, *bounds, TIME])
    of_member = _of_member_alone(groups)
    of_time = {each for each in groups if each.timed and not groups[each]}
    given = of_member | of_time
    body = Program(_rebuilt(values, {each: each for each in given}, _flat_rank), given)
    bound = Program(bounds, of_member | {TIME})

    needed = [each for each in dict.fromkeys([*body.given, *bound.given]) if each in of_member]
    found, failures = Program(needed).run({})
    if failures:  # the plain evaluation knows whether they count
        return None
    by_member = dict(zip(needed, flattened(tuple(found)), strict=True))
    arguments = list(dict.fromkeys([TIME, *(each for each in body.given if each in of_time)]))
    operations = [each.operation for each in reductions]
    pairs = Pairs(size_of(group), operations, body, bound, by_member, arguments)
    return make("python", *arguments, detail=pairs)


def _innermost(groups: Groups, tried: Collection[Node]) -> list[Node]:
    waiting = [
        each
        for each, own in groups.items()
        if each.operation in REDUCTIONS and each.timed and not own and each not in tried
    ]
    return [each for each in waiting if not set(waiting).intersection(descend(each.arguments))]


def _by_leader(ways: dict[Node, Ways]) -> dict[Node, list[Node]]:
    """A reduction joins another over the same group, if that one keeps all the pairs it needs."""
    led: dict[Node, list[Node]] = {}
    for reduction in sorted(ways, key=lambda each: -len(ways[each])):
        leaders = (
            each
            for each in led
            if each.arguments[1] is reduction.arguments[1]
            and set(ways[reduction]) <= set(ways[each])
        )
        led.setdefault(next(leaders, reduction), []).append(reduction)
    return led


def with_skipping(roots: Sequence[Node]) -> list[Node]:
    nodes, tried = _rebuilt(roots, {}, _for_the_chosen), set[Node]()
    while innermost := _innermost(groups := groups_of(nodes), tried):
        ways = {each: found for each in innermost if (found := _ways_to_matter(each, groups))}
        replacements = {}
        for leader, reductions in _by_leader(ways).items():
            if together := _skipping(reductions, ways[leader]):
                for at, each in enumerate(reductions):
                    replacements[each] = make("python", together, detail=itemgetter(at))
        tried.update(innermost)
        nodes = _rebuilt(nodes, replacements)
    return nodes


def pairs_in(roots: Sequence[Node]) -> list[Node]:
    return [each for each in descend(roots) if isinstance(each.detail, Pairs)]
