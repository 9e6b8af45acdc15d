"""Unit-aware link budgets and interference studies.

The names in `__all__` are the public interface. Every module is private, except `linkcalc.excel`.
"""

from linkcalc.api import (
    Budget,
    Check,
    Result,
    Sweep,
    Value,
    calc,
    check,
    functions,
    load,
    recompute,
    studies,
)
from linkcalc.errors import LinkcalcError
from linkcalc.version import __version__

__all__ = [
    "Budget",
    "Check",
    "LinkcalcError",
    "Result",
    "Sweep",
    "Value",
    "__version__",
    "calc",
    "check",
    "functions",
    "load",
    "recompute",
    "studies",
]
