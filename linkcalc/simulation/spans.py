"""The one search that lets a run skip: for the spans of time in which something can matter.

A span is tested once, at its middle, with each range and angle widened by the most that it can
change within the span (see `bounds`). There are three answers:

    .  it cannot matter       the span is dropped
    #  it is settled          the span is kept whole, as a finer test would tell no more
    ?  it may matter          the span is split into four, and each of those is tested

    longest   |       .       |       ?       |       #       |
    split                     | . | ? | # | # |
    shortest                      ..##
    kept                            ###########################

A shortest span that may matter is kept too. Only the samples of kept spans are evaluated, so a
test that is too cautious costs time, and never changes a result. Each member of a group, such as
a satellite, is searched apart. A condition on the whole budget is a group of one member.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

_SPLIT = 4

# Takes the length of the spans, their numbers and the members. The numbers have a column for each
# member, or one for all. Gives three arrays of that shape: can matter, is settled, and must hold.
Test = Callable[[int, Any, Any], Any]


@dataclass(frozen=True)
class Kept:
    """Spans of one length. Span number n starts at sample n × length."""

    length: int
    numbers: Any
    members: Any
    must_hold: Any


def longest_span(shortest: int, spacing: float, most_seconds: float, samples: int) -> int:
    """The length to start from, in samples that lie `spacing` seconds apart."""
    length = shortest
    while length * _SPLIT * spacing <= most_seconds and length < samples:
        length *= _SPLIT
    return length


def search(
    test: Test, samples: int, member_count: int, longest: int, shortest: int
) -> Iterator[Kept]:
    """The last span of each length may reach beyond the last sample."""
    length = longest
    numbers, members = np.arange(-(-samples // length))[:, None], np.arange(member_count)
    while True:
        can_matter, is_settled, must_hold = test(length, numbers, members)
        lines, columns = np.divmod(np.flatnonzero(can_matter), len(members))
        numbers = np.broadcast_to(numbers, can_matter.shape)[lines, columns]
        members = members[columns]
        is_kept = is_settled[lines, columns] | (length == shortest)
        yield Kept(length, numbers[is_kept], members[is_kept], must_hold[lines, columns][is_kept])
        if is_kept.all():
            return
        numbers = numbers[~is_kept] * _SPLIT + np.arange(_SPLIT)[:, None]
        members = members[~is_kept]
        length //= _SPLIT
