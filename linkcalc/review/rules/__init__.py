"""The rules that need no identity. Each is one small function, with a line in docs/checking.md."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from linkcalc.review.findings import BY_FORMULA, LABEL, Finding
from linkcalc.review.rules import bounds, decibels, omissions, signs, units, wiring
from linkcalc.review.subject import Subject
from linkcalc.sheets.references import Place


@dataclass(frozen=True)
class Rule:
    name: str
    identity: str  # its kind, as JSON gives it
    finds: Callable[[Subject, Place], Iterator[Finding]]
    of_formulas: bool = True  # else it is asked of every figure


# Where several find fault with one cell, the first speaks.
RULES = (
    Rule("error-value", "error value", wiring.error_value, of_formulas=False),
    Rule("bare-exponent", "dB and linear", decibels.bare_exponent),
    Rule("linear-twice", "dB and linear", decibels.linear_twice),
    Rule("log-of-level", "dB and linear", decibels.log_of_level),
    Rule("level-as-ratio", "dB and linear", decibels.level_as_ratio),
    Rule("ratio-in-sum", "dB and linear", decibels.ratio_in_sum),
    Rule("log-factor", "dB and linear", decibels.log_factor),
    Rule("degrees", "degrees and radians", units.degrees_as_radians),
    Rule("loss-as-gain", "signs of the terms", signs.loss_as_gain),
    Rule("wrong-way", "signs of the terms", signs.wrong_way),
    Rule("counted-twice", "signs of the terms", signs.counted_twice),
    Rule("empty-cell", "stray reference", wiring.empty_cell),
    Rule("odd-one-out", "unlike its neighbours", wiring.odd_one_out, of_formulas=False),
    Rule("left-out", "term left out", omissions.left_out, of_formulas=False),
    Rule("missing-term", "term left out", omissions.missing_term),
    Rule("warm-antenna", "noise power", omissions.warm_antenna),
    Rule("unlike-terms", "units of the terms", units.unlike_terms),
    Rule("constant", "constant", units.mistyped_constant, of_formulas=False),
    Rule("linear-against-db", "linear against dB", units.linear_against_db, of_formulas=False),
    Rule("wrong-label", LABEL, units.wrong_label, of_formulas=False),
)
# These say less of the cause, so they speak after the identities.
BOUNDS = (
    Rule("shannon", "Shannon's limit", bounds.beyond_shannon, of_formulas=False),
    Rule("bits-per-hertz", "bandwidth", bounds.bits_per_hertz, of_formulas=False),
    Rule("noise-cascade", "noise figure", bounds.quieter_than_first_stage, of_formulas=False),
    Rule("aperture", "aperture", bounds.beyond_aperture, of_formulas=False),
    Rule("free-space", "free space", bounds.below_free_space, of_formulas=False),
)
# These look through unlabelled steps, and so would find a slip in one of those again.
SEEN_THROUGH_WORKING = (BY_FORMULA, "loss-as-gain", "wrong-way", "counted-twice", "missing-term")
