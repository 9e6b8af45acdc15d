"""Nudge each term of a result, and see whether the result moves the way that physics says."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from linkcalc.review.rules.decibels import Decibels
from linkcalc.review.subject import STAGES, Finding, Subject, is_loss
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Ref

SIGNS = "signs of the terms"
GAINS = ("tx_gain", "rx_gain", "gain")
_SIGNAL = dict.fromkeys((*GAINS, "tx_power", "eirp", "isotropic_power", "rx_power"), 1) | {
    "distance": -1
}
_NOISE = dict.fromkeys(
    (
        "system_temperature",
        "antenna_temperature",
        "rx_temperature",
        "temperature",
        "noise_figure",
        "noise_density",
        "noise_power",
    ),
    1,
)
_RATIO = _SIGNAL | dict.fromkeys(_NOISE, -1) | dict.fromkeys(("gt", "ct", "cn0", "total_cn0"), 1)
_REQUIRED = (
    "required_ebn0",
    "required_esn0",
    "required_cn0",
    "required_cn",
    "sensitivity",
    "required_margin",
)
# For each result, the way in which it must move when a term grows.
DIRECTIONS = {
    **dict.fromkeys(
        ("eirp", "isotropic_power", "rx_power", "interference", "pfd", "spectral_pfd"), _SIGNAL
    ),
    **dict.fromkeys(("gt", "ct", "cn0"), _RATIO),
    "cn": _RATIO | {"bandwidth": -1},
    "esn0": _RATIO | {"symbol_rate": -1},
    "ebn0": _RATIO | {"data_rate": -1, "cn": 1, "coding_gain": 1},
    "margin": _RATIO
    | dict.fromkeys(("cn", "ebn0", "esn0", "coding_gain"), 1)
    | dict.fromkeys((*_REQUIRED, "data_rate"), -1),
    **dict.fromkeys(
        ("noise_power", "noise_density", "system_temperature"), _NOISE | {"bandwidth": 1}
    ),
    "sensitivity": _NOISE
    | dict.fromkeys(("bandwidth", "data_rate", "required_cn", "required_ebn0"), 1),
    "path_loss": {"distance": 0, "frequency": 0},
}
_BACKWARDS = re.compile(r"required|max|criterion|allow|differen|delta|change|advantage")
_ONE_PATH = ("path_loss", "medium_loss", "polarization_loss", "implementation_loss")


class Signs:
    def __init__(self, subject: Subject, decibels: Decibels) -> None:
        self._subject, self._graph, self._decibels = subject, subject.graph, decibels
        self.agreeing: set[Place] = set()
        self._about_interference = {
            place[0]
            for place in subject.formulas
            if re.search(r"interference|i/n\b", subject.label(place).words)
        }

    def _is_loss(self, place: Place) -> bool:
        label = self._subject.label(place)
        is_named = self._decibels.in_db(place) or "loss" in label.words
        return (
            is_loss(label.quantity)
            and bool(is_named)
            and not re.search("gain|correct|advantage", label.words)
        )

    def _share(self, target: Place, loss: Place) -> float:
        """What a loss now does to the target: in dB if both are, and else only by its sign."""
        value, slope = self._graph.number(loss) or 0.0, self._subject.slope(target, loss) or 0.0
        if self._decibels.in_db(loss):
            return slope * value
        return (
            slope * math.log(value) * value
            if value > 0 and self._decibels.in_db(loss) is False
            else 0.0
        )

    def _runs_forwards(self, place: Place, names: set[str]) -> bool:
        label = self._subject.label(place)
        if label.quantity == "margin":
            others = {
                "pfd",
                "spectral_pfd",
                "pfd_limit",
                "interference",
                "i_over_n",
                "margin",
                "path_loss",
            }
            is_allowance = "path_loss" in names and not names & STAGES.keys()
            return (
                place[0] not in self._about_interference
                and not is_allowance
                and not names & (others - {"path_loss"})
            )
        stage = STAGES.get(label.quantity, -1 if label.quantity == "gt" else 9)
        later = any(STAGES.get(name, 6 if name in _REQUIRED else -2) > stage for name in names)
        return not later and (label.quantity == "sensitivity" or not _BACKWARDS.search(label.words))

    def _wrong_losses(
        self, place: Place, names: dict[Place, str], is_signal: bool
    ) -> Iterator[Finding]:
        shares = {
            at: share
            for at in names
            if self._is_loss(at) and abs(share := self._share(place, at)) > 1e-9
        }
        powers = [
            self._subject.slope(place, at) or 0.0
            for at, name in names.items()
            if name in ("tx_power", "eirp")
        ]
        is_in_db = self._decibels.in_db(place)
        if is_signal or (len(powers) == 1 and powers[0] > 0 and is_in_db):
            lowers = True
        elif (
            self._subject.label(place).quantity in ("total_loss", "net_loss")
            and len(shares) > 1
            and is_in_db
        ):
            lowers = sum(shares.values()) < 0
        else:
            return
        wrong = [at for at, share in shares.items() if (share > 0) == lowers]
        if wrong:
            frontier = self._subject.frontier(place)
            reader = frontier[wrong[0]]
            # Within a subtotal that has it right for other losses, the slip is the subtotal's.
            blamed = (
                reader if any(frontier[at] == reader for at in shares.keys() - wrong) else place
            )
            in_db = self._decibels.in_db(blamed) and all(map(self._decibels.in_db, wrong))
            turned = self._graph.trial(
                blamed, {at: -(self._graph.number(at) or 0.0) for at in wrong}
            )
            listed = " and ".join(self._subject.named(at, blamed) for at in wrong[:3])
            yield Finding(
                blamed,
                SIGNS,
                f"the loss in {listed} counts as a gain",
                turned if in_db else None,
                tuple(wrong),
            )
        elif shares:
            self.agreeing.add(place)

    def _counted_twice(self, place: Place) -> Iterator[Finding]:
        def is_twice(target: Place, loss: Place) -> bool:
            return abs(abs(self._subject.slope(target, loss) or 0.0) - 2) < 1e-3

        for loss in self._subject.frontier(place):
            label = self._subject.label(loss)
            if (
                label.quantity in _ONE_PATH
                and self._decibels.in_db(loss)
                and self._graph.number(loss)
                and is_twice(place, loss)
            ):
                reader, value = self._subject.frontier(place)[loss], self._graph.number(loss) or 0.0
                tree = self._subject.tree(reader)
                moved = tree and self._graph.evaluate(tree, {loss: value + 1})
                before = self._graph.number(reader) or 0.0
                if (
                    isinstance(moved, float)
                    and abs(abs(moved - before) - 1) < 1e-6
                    and len(
                        [p for p in self._graph.readers[loss] if p in self._graph.ancestors(place)]
                    )
                    > 1
                ):
                    expected = (self._graph.number(place) or 0.0) + abs(value)
                    yield Finding(
                        place,
                        SIGNS,
                        f"{self._subject.named(loss, place)} is counted twice: it is already "
                        "in another term",
                        expected,
                        (loss,),
                    )

    def findings(self, place: Place) -> Iterator[Finding]:
        quantity = self._subject.label(place).quantity
        if (
            isinstance(self._subject.tree(place), Ref)
            or len(frontier := self._subject.frontier(place)) > 60
        ):
            return
        names = {at: name for at in frontier if (name := self._subject.label(at).quantity)}
        if not self._runs_forwards(place, set(names.values())):
            return
        is_signal = quantity in DIRECTIONS and (quantity in STAGES or quantity == "gt")
        yield from self._wrong_losses(place, names, is_signal)
        if is_signal:
            yield from self._counted_twice(place)
        for at, name in names.items():
            wanted, slope = DIRECTIONS.get(quantity, {}).get(name), 0.0
            is_alone = list(names.values()).count(name) == 1 or name in GAINS
            if (
                wanted
                and is_alone
                and name != quantity
                and not _BACKWARDS.search(self._subject.label(at).words.replace("required", ""))
            ):
                slope = (self._subject.slope(place, at) or 0.0) * wanted
            if slope < 0 and not (name in GAINS and quantity.endswith("pfd")):
                in_db = self._decibels.in_db(at) and self._decibels.in_db(place)
                turned = (
                    self._graph.trial(place, {at: -(self._graph.number(at) or 0.0)})
                    if in_db
                    else None
                )
                way = "falls" if wanted == 1 else "rises"
                yield Finding(
                    place,
                    SIGNS,
                    f"it {way} when {self._subject.named(at, place)} grows",
                    turned,
                    (at,),
                )
            elif slope:
                self.agreeing.add(place)
