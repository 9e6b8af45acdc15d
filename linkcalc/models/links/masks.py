"""Emission masks, the power that falls into a band, and frequency-dependent rejection."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from linkcalc.models.declaration import RECALLED, Parameter, Topic
from linkcalc.models.links.mask_tables import both_sides, doubts, end_levels

declare = Topic("Spectrum")

_OFFSET, _RATE = Parameter("offset", "MHz"), Parameter("symbol_rate", "Msps", "> 0")
_NECESSARY = Parameter("bandwidth", "MHz", "> 0")
_BAND = [Parameter("near", "MHz", ">= 0"), Parameter("far", "MHz", "> 0")]
_IN_ORDER = {"near < far": "the near edge must be nearer to the carrier than the far one"}
_MASK = Parameter("mask", "table(MHz, dB)")
_SFCG = "Recommendation SFCG 21-2, as two secondary sources give it"
_SM1541 = "Recommendation ITU-R SM.1541-6, Annex 5"
_WINDOWS = 17
_KNEES = {"knee": "if(symbol_rate < 2, 3, 1.4)", "foot": "if(symbol_rate < 2, 8, 3)"}
_OUT_OF_BAND = "beyond 2.5 bandwidths from the carrier lies the spurious domain. Use spurious_limit"


def _area(edges: Any, levels: Any) -> float:
    """Exact, for straight lines in dB. `levels` are those at each stretch's start and end."""
    fall = np.maximum(abs(levels[1] - levels[0]) * math.log(10) / 10, 1e-12)
    top = 10 ** (levels.max(axis=0) / 10)
    return float(np.sum(np.diff(edges) * top * -np.expm1(-fall) / fall))


def _whole_area(offsets: Any, levels: Any) -> float:
    return _area(offsets, np.array([levels[:-1], levels[1:]]))


def _rejection(mask: Any, receiver: Any, offset: float) -> float:
    sent, (passed, response) = both_sides(mask), both_sides(receiver)
    edges = np.union1d(sent[0], passed - offset)
    levels = end_levels(edges, *sent) + end_levels(edges, passed - offset, response)
    return float(10 * np.log10(_whole_area(*sent) / _area(edges, levels)))


def _band_share(mask: Any, low: float, high: float) -> float:
    sent = both_sides(mask)
    edges = np.union1d([low, high], np.clip(sent[0], low, high))
    return float(10 * np.log10(_area(edges, end_levels(edges, *sent)) / _whole_area(*sent)))


def _worst_band_share(mask: Any, low: float, high: float, width: float) -> float:
    """Between the mask's points the share has one top at most, which a fine grid comes near."""
    offsets, last = both_sides(mask)[0], max(low, high - width)
    starts = np.concatenate([np.linspace(low, last, _WINDOWS), offsets, offsets - width])
    return max(_band_share(mask, at, at + width) for at in np.unique(np.clip(starts, low, last)))


def _slope_share(start: str, end: str) -> str:
    ends = (
        f"1000^(-max(0, min(1, ({x}/symbol_rate - {start})/({end} - {start}))))"
        for x in ("near", "far")
    )
    return f"({' - '.join(ends)})*({end} - {start})/ln(1000)"


declare(
    "rejection",
    "Frequency-dependent rejection, from your tables of emitted density and receiver "
    "response by offset. The offset is the transmitter's frequency less the receiver's. A "
    "table from 0 up is mirrored, and each keeps its last level as far as the other reaches",
    [_MASK, Parameter("receiver", "table(MHz, dB)"), _OFFSET],
    "dB",
    kernel=np.vectorize(_rejection, otypes=[float]),
    table_doubts=doubts,
    source="Recommendation ITU-R SM.337-6, by its definition of FDR",
    example="rejection(emission, emission, 12 MHz)",
    known_as="FDR, off-tuning, adjacent channel, ACIR, NFD",
)
declare(
    "band_share",
    "Share of the power under your mask that falls between two offsets from the carrier; "
    "beyond its end, the mask keeps its last level",
    [_MASK, Parameter("low", "MHz"), Parameter("high", "MHz")],
    "dB",
    kernel=np.vectorize(_band_share, otypes=[float]),
    table_doubts=doubts,
    requires={"low < high": "the low offset must be below the high one"},
    source="Definition",
    example="band_share(emission, 10 MHz, 20 MHz)",
    known_as="ACLR, adjacent band power",
)
declare(
    "worst_band_share",
    "The greatest band_share of any stretch of this width between two offsets",
    [_MASK, Parameter("low", "MHz"), Parameter("high", "MHz"), Parameter("width", "MHz", "> 0")],
    "dB",
    kernel=np.vectorize(_worst_band_share, otypes=[float]),
    table_doubts=doubts,
    requires={"low <= high": "the low offset must be below the high one"},
    source="Definition",
    example="worst_band_share(emission, 10 MHz, 40 MHz, 10 MHz)",
)
declare(
    "mask_sfcg21",
    "Telemetry mask, relative to the peak density. Double the rate for a split-phase signal",
    [_OFFSET, _RATE],
    "dB",
    where=_KNEES | {"x": "abs(offset)/symbol_rate"},
    body="-30*max(0, min(1, (x - 0.5)/(knee - 0.5))) - 30*max(0, min(1, (x - knee)/(foot - knee)))",
    source=_SFCG,
    example="mask_sfcg21(20 MHz, 10 Msps)",
    known_as="spectral mask, emission mask",
)
declare(
    "band_share_sfcg21",
    "Most of a carrier's power that mask_sfcg21 lets fall between two offsets on one side, "
    "for a peak density of the power over the symbol rate",
    [*_BAND, _RATE],
    "dB",
    where=_KNEES,
    body="10*log10((min(far, symbol_rate/2) - min(near, symbol_rate/2))/symbol_rate + "
    f"{_slope_share('0.5', 'knee')} + {_slope_share('knee', 'foot')}/1000 + 1e-6*(max(far, "
    "foot*symbol_rate) - max(near, foot*symbol_rate))/symbol_rate)",
    requires=_IN_ORDER,
    source=_SFCG,
    example="band_share_sfcg21(20 MHz, 30 MHz, 10 Msps)",
)
declare(
    "mask_sm1541",
    "Out-of-band mask of the FSS and MSS, relative to the peak density, by offset from the "
    "centre of the necessary bandwidth",
    [_OFFSET, _NECESSARY],
    "dB",
    body="-40*log10(max(1, 2*abs(offset)/bandwidth))",
    requires={"abs(offset) <= 2.5*bandwidth": _OUT_OF_BAND},
    source=_SM1541,
    example="mask_sm1541(15 MHz, 10 MHz)",
    known_as="out-of-band, OOB, OOBE, spectral mask, emission mask, unwanted emissions",
)
declare(
    "mask_sm1541_science",
    "As mask_sm1541, for space research, space operation and the EESS at 1-20 GHz",
    [_OFFSET, _NECESSARY],
    "dB",
    where={"x": "abs(offset)/bandwidth"},
    body="-max(0, min(30*x - 15, 12 + 12*x))",
    requires={"x <= 2.5": _OUT_OF_BAND},
    source=_SM1541,
    unverified=RECALLED,
    example="mask_sm1541_science(15 MHz, 10 MHz)",
    known_as="out-of-band, OOB, OOBE, emission mask, unwanted emissions",
)
declare(
    "band_share_sm1541",
    "Most of a flat carrier's power that mask_sm1541 lets fall between two offsets on one side",
    [*_BAND, _NECESSARY],
    "dB",
    body="10*log10((min(far, bandwidth/2) - min(near, bandwidth/2))/bandwidth + (max(1, "
    "2*near/bandwidth)^-3 - max(1, 2*far/bandwidth)^-3)/6)",
    requires=_IN_ORDER | {"far <= 2.5*bandwidth": _OUT_OF_BAND},
    source=_SM1541,
    example="band_share_sm1541(10 MHz, 20 MHz, 10 MHz)",
)
declare(
    "spurious_limit",
    "Spurious emission that a space station may have, from the mean power at its antenna",
    [Parameter("power", "dBW")],
    "dB(W/4 kHz)",
    body="max(-43, power - 60)",
    source="Recommendation ITU-R SM.329, category A; Radio Regulations, Appendix 3",
    example="spurious_limit(70 W)",
    known_as="harmonics, unwanted emissions",
)
