"""Unit-aware link budgets and interference studies.

The names in `__all__` are the public interface. Every module is private, except `linkcalc.excel`.
"""

from typing import TYPE_CHECKING

from linkcalc.errors import LinkcalcError
from linkcalc.version import __version__

if TYPE_CHECKING:
    from linkcalc.api import (
        Budget,
        Check,
        Diff,
        Result,
        Sweep,
        Value,
        calc,
        check,
        diff,
        functions,
        import_workbook,
        load,
        recompute,
        studies,
    )
else:

    def __getattr__(name: str) -> object:
        """The interface loads on first use, so that the command line pays only for its own."""
        if name not in __all__:
            raise AttributeError(f"module 'linkcalc' has no attribute {name!r}")
        from linkcalc import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Budget",
    "Check",
    "Diff",
    "LinkcalcError",
    "Result",
    "Sweep",
    "Value",
    "__version__",
    "calc",
    "check",
    "diff",
    "functions",
    "import_workbook",
    "load",
    "recompute",
    "studies",
]
