"""Terms that a sheet lists, but that its results do not move with."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from linkcalc.review.rules.decibels import Decibels
from linkcalc.review.rules.signs import GAINS
from linkcalc.review.subject import STAGES, Finding, Subject, constant_in, is_loss, terms
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Op, Ref, branches

LEFT_OUT = "term left out"
_FOR_INFORMATION = re.compile(r"max|cross|isolation|margin|return|\bper\b|rate|gain.*loss|example")
_NEAR, _LISTED_WITHIN = 3, 15  # cells
_NOISE = ("noise_power", "noise_density", "system_temperature", "temperature", "noise_figure", "gt")
_REQUIRED = ("required_ebn0", "required_cn", "required_cn0", "required_esn0", "sensitivity")
# The first stage of a budget that a term can belong to.
_ENTERS_AT = {
    "path_loss": 2, "medium_loss": 2, "polarization_loss": 2, "rx_gain": 3, "rx_loss": 3,
    "implementation_loss": 5,
}  # fmt: skip
# For a result: the terms of which it needs one, and those that would do instead.
_NEEDS = {
    "margin": (
        _REQUIRED,
        ("margin", "in_criterion", "interference_limit", "density_limit", "pfd_limit", "path_loss"),
    ),
    "ebn0": (
        ("data_rate",),
        ("symbol_rate", "bandwidth", "cn", "esn0", "ebn0", "required_ebn0", "noise_power"),
    ),
    "cn": (_NOISE, ("cn0", "total_cn0", "cn", "ebn0", "esn0", "ct", "sensitivity")),
    "eirp": (GAINS, ("eirp", "eirp_density", "pfd", "rx_power", "path_loss", "sensitivity")),
    "rx_power": (
        ("path_loss",),
        ("rx_power", "isotropic_power", "pfd", "total_loss", "distance", "sensitivity", "cn"),
    ),
    "system_temperature": (
        ("antenna_temperature",),
        ("system_temperature", "temperature", "other_temperature"),
    ),
}


class Omissions:
    def __init__(self, subject: Subject, decibels: Decibels) -> None:
        self._subject, self._graph, self._decibels = subject, subject.graph, decibels
        self._sums: dict[Place, list[Place]] = {}  # the results in dB that each term goes into
        for place in subject.formulas:
            is_sum = decibels.in_db(place) and not isinstance(subject.tree(place), Ref)
            if is_sum and subject.label(place).quantity in (*STAGES, "total_loss", "gt"):
                for each in subject.frontier(place):
                    self._sums.setdefault(each, []).append(place)
        self._sheets = {place[0] for place in self._sums}

    def _is_used(self, place: Place, depth: int = 0) -> bool:
        """By more than a copy of it that is itself unused."""
        return any(
            self._graph.precedents(reader) != [place]
            or depth > 5
            or self._is_used(reader, depth + 1)
            for reader in self._graph.readers.get(place, ())
        )

    def _along(self, place: Place, steps: range | list[int]) -> list[Place]:
        """Down its column, or along its line if its label is a heading."""
        sheet, (line, column) = place
        is_across = self._subject.label(place).is_heading
        return [(sheet, (line, column + at) if is_across else (line + at, column)) for at in steps]

    def _sum_for(self, place: Place) -> Place | None:
        """The result that a term stands among the terms of."""
        after = self._along(place, range(1, _LISTED_WITHIN))
        first = next(
            (
                at
                for at in after
                if self._subject.operands(at)
                and self._subject.label(at).quantity in (*STAGES, "gt")
            ),
            None,
        )
        before = self._along(place, range(-_LISTED_WITHIN, 0))
        if first and any(first in self._sums.get(at, ()) for at in before):
            return first
        if self._is_used(place):
            return None
        near = self._along(place, sorted(range(-_NEAR, _NEAR + 1), key=abs)[1:])
        mates = sorted(
            (at for at in near if at in self._sums),
            key=lambda at: not is_loss(self._subject.label(at).quantity),
        )
        sums = [each for mate in mates for each in self._sums[mate]]
        return next(
            (each for each in sums if each[0] != place[0] or each[1] > place[1]),
            next(iter(sums), None),
        )

    def _is_counted(self, place: Place, target: Place, final: Place) -> bool:
        """In some form: as itself, by its parts, or by the same figure on another line."""
        subject, graph, words = self._subject, self._graph, self._subject.label(place).words
        feeding = set(graph.ancestors(final))
        for at in (each for each in graph.ancestors(place) if each in feeding):
            if self._decibels.in_db(at) and abs(subject.slope(final, at) or 0.0) > 0.9:
                return True
            if not self._decibels.in_db(at) and subject.label(at).words == words:
                return True
        size = abs(graph.number(place) or 0.0)
        return place in feeding or any(
            subject.label(at).words == words
            and abs(graph.number(at) or 0.0) == size
            and at not in graph.ancestors(place)
            for at in graph.ancestors(target)
        )

    def _has_no_place(self, quantity: str, names: list[str]) -> bool:
        """Whether what the budget starts from already holds a term of this kind."""
        if quantity in ("tx_gain", "tx_loss", "line_loss", "gain") and not {
            "tx_power",
            "tx_density",
        } & set(names):
            return True
        if quantity == "path_loss":
            return bool({"path_loss", "spreading_loss", "distance"} & set(names))
        antennas = sum(map(names.count, GAINS)) + ("gt" in names and "rx_gain" not in names)
        return quantity in GAINS and ((quantity != "gain" and quantity in names) or antennas > 1)

    def left_out(self, place: Place) -> Iterator[Finding]:
        """Of any number: a loss or a gain that stands among the terms of a sum, but is not one."""
        subject, graph = self._subject, self._graph
        if place[0] not in self._sheets:
            return
        label, value = subject.label(place), graph.number(place) or 0.0
        is_gain = label.quantity in GAINS
        if not (is_gain or is_loss(label.quantity)) or label.quantity in (
            "total_loss",
            "net_loss",
            "spreading_loss",
        ):
            return
        if (
            not self._decibels.in_db(place)
            or _FOR_INFORMATION.search(label.words)
            or not (target := self._sum_for(place))
        ):
            return
        finals = [each for each in subject.results if target in graph.ancestors(each)] or [target]
        if any(self._is_counted(place, target, each) for each in finals[:4]):
            return
        names = [
            subject.label(at).quantity
            for at in graph.ancestors(target)
            if graph.number(at) is not None
        ]
        kind = subject.label(target).quantity
        is_too_early = STAGES.get(kind, 9) < _ENTERS_AT.get(label.quantity, 0)
        if is_too_early or self._has_no_place(label.quantity, names):
            return
        total = graph.number(target) or 0.0
        grows = subject.label(target).quantity == "total_loss" and total > 0
        expected = total + (value if is_gain else abs(value) if grows else -abs(value))
        # Some losses rightly bear on another result only, as rain does not on a pfd.
        is_doubt = not value or (
            self._is_used(place)
            and subject.label(target).quantity in ("pfd", "spectral_pfd", "gt", "interference")
        )
        yield Finding(
            target,
            LEFT_OUT,
            f"{subject.named(place, target)} is listed, but is left out",
            expected,
            (place,),
            is_doubt,
        )

    def own_temperature(self, place: Place) -> Iterator[Finding]:
        """Of a formula: noise from −174 dBm/Hz and a noise figure, beside a colder system."""
        subject, graph, tree = self._subject, self._graph, self._subject.tree(place)
        if not tree or subject.label(place).quantity not in (
            "",
            "noise_power",
            "noise_density",
            "sensitivity",
        ):
            return
        sizes = [
            constant_in(e) or (graph.number(e.place) if isinstance(e, Ref) else 0)
            for e, _ in terms(tree)
        ]
        figures = [
            at for at in subject.frontier(place) if subject.label(at).quantity == "noise_figure"
        ]
        if len(figures) != 1 or not any(
            abs(abs(size or 0) - each) < 0.1 for size in sizes for each in (174, 204, 114, 144)
        ):
            return
        for at in self._along(place, range(-1, -_LISTED_WITHIN, -1)):
            label, kelvin = subject.label(at), graph.number(at) or 0.0
            if (
                label.quantity == "system_temperature"
                and label.spelling.endswith("K")
                and not self._decibels.in_db(at)
                and kelvin > 0
            ):
                gap = 10 * math.log10(kelvin / 290) - (graph.number(figures[0]) or 0.0)
                if abs(gap) > 1 and not 285 <= kelvin <= 300 and at not in graph.ancestors(place):
                    cause = (
                        "−174 dBm/Hz plus a noise figure supposes a 290 K antenna, but "
                        f"{subject.named(at, place)} is {kelvin:.0f} K"
                    )
                    yield Finding(
                        place, "noise power", cause, (graph.number(place) or 0.0) + gap, (at,)
                    )
                return

    def one_line_off(self, place: Place) -> Iterator[Finding]:
        """Of a formula filled down: it takes the wrong kind of term, beside an unused right one."""
        subject, graph = self._subject, self._graph
        above = self._along(place, [-1])[0]
        shapes = [
            [e.name for e in branches(subject.tree(at) or Ref(at)) if isinstance(e, Op)]
            for at in (above, place)
        ]
        if not shapes[0] or shapes[0] != shapes[1]:
            return
        for theirs, ours in zip(subject.operands(above), subject.operands(place), strict=False):
            wanted, beyond = subject.label(theirs).quantity, self._along(ours, [1])[0]
            is_filled = (
                self._along(theirs, [1]) == [ours] and subject.label(ours).quantity != wanted
            )
            if (
                wanted
                and is_filled
                and subject.label(beyond).quantity == wanted
                and not self._is_used(beyond)
            ):
                cause = (
                    f"it refers to {subject.named(ours, place)}, where "
                    f"{subject.named(beyond, place)} is unused"
                )
                yield Finding(
                    place,
                    "stray reference",
                    cause,
                    graph.trial(place, {ours: graph.number(beyond) or 0.0}),
                    (beyond,),
                )

    def lacking(self, place: Place) -> Iterator[Finding]:
        """Of a formula: a result without a term that its kind must have, and that is listed."""
        subject, tree = self._subject, self._subject.tree(place)
        needed, instead = _NEEDS.get(subject.own_label(place).quantity, ((), ()))
        names = {subject.label(at).quantity for at in subject.frontier(place)} if needed else {""}
        if (
            not tree
            or "" in names
            or names & {*needed, *instead}
            or any(constant_in(e) for e, _ in terms(tree))
        ):
            return
        for at in self._along(place, range(-1, -_LISTED_WITHIN, -1)):
            if (
                self._graph.number(at)
                and subject.label(at).quantity in needed
                and at not in self._graph.ancestors(place)
            ):
                yield Finding(
                    place,
                    LEFT_OUT,
                    f"it does not move with {subject.named(at, place)}",
                    None,
                    (at,),
                )
                return
