"""From when to when a set of elements describes an orbit.

SGP4 reports a decay only for some days. Later its orbit grows again, without an error, to any
size. So the orbit is followed outward from its epoch, and ends where it first stops being sound.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from linkcalc.models.constants import EARTH_GM, EARTH_RADIUS
from linkcalc.models.orbits.element_sets import ElementSet
from linkcalc.models.orbits.motion import cross, dot

_LOWEST_PERIGEE = EARTH_RADIUS + 80  # km: nothing gets round once more from here
_MOST_GROWTH = 1.1  # of the semi-major axis; drag cannot do that, so it is the formula running wild
_DAY, _FIRST_STEP, _FINEST_STEP = 1440.0, 180.0, 1.0  # minutes


def _is_sound(record: Any, minutes: float) -> bool:
    error, position, velocity = record.sgp4_tsince(minutes)
    if error or not record.am < _MOST_GROWTH * record.a:
        return False
    momentum = cross(position, velocity)
    parameter = dot(momentum, momentum) / EARTH_GM
    inverse_axis = 2 / math.hypot(*position) - dot(velocity, velocity) / EARTH_GM
    eccentricity = math.sqrt(max(0.0, 1 - parameter * inverse_axis))
    return bool(parameter / (1 + eccentricity) > _LOWEST_PERIGEE)


def _before_any_error(record: Any, minutes: float, way: int) -> float:
    """Before SGP4 fails for good, it may fail on a part of each orbit."""
    while minutes > 0:
        last_day = np.arange(max(0.0, minutes - _DAY), minutes, _FINEST_STEP)
        epochs = np.full(len(last_day), record.jdsatepoch)
        errors = record.sgp4_array(epochs, record.jdsatepochF + way * last_day / _DAY)[0]
        if not errors.any():
            break
        # A whole orbit earlier, as the first failure may be shorter than a step.
        minutes = float(last_day[np.argmax(errors != 0)]) - math.tau / record.no_kozai
    return max(0.0, minutes)


def _days_sound(record: Any, way: int, days_needed: float) -> float:
    """After the epoch, or with `way` -1 before it. Infinite if it lasts for the days needed."""
    # The Sun and the Moon can dip the perigee of a long ellipse for a short time only.
    growth = 1.1 if record.ecco > 0.25 else 2.0
    sound, unsound = 0.0, _FIRST_STEP
    while sound < days_needed * _DAY and _is_sound(record, way * unsound):
        sound, unsound = unsound, unsound * growth
    if sound >= days_needed * _DAY:
        return math.inf
    while unsound - sound > _FINEST_STEP:
        middle = (sound + unsound) / 2
        sound, unsound = (middle, unsound) if _is_sound(record, way * middle) else (sound, middle)
    return _before_any_error(record, sound, way) / _DAY


def lifetime(elements: ElementSet, first_day: float, last_day: float) -> tuple[float, float]:
    """Its first and last day. An end that lies beyond these two may be given as infinite."""
    record, epoch = elements.record, elements.epoch
    if not _is_sound(record, 0.0):
        return epoch, epoch
    begin = epoch - _days_sound(record, -1, epoch - first_day)
    end = epoch + _days_sound(record, 1, last_day - epoch)
    return begin, min(end, max(epoch, elements.decay_day))
