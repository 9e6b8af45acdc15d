"""The one error that users see, and where in their file it points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager


class LinkcalcError(ValueError):
    """Bad input. The text gives the place, the cause and the fix."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file: str | None = None
        self.sheet: str | None = None
        self.cell: str | None = None
        self.row: str | None = None
        self.case: str | None = None

    @property
    def errors(self) -> tuple[LinkcalcError, ...]:
        """Every fault found, each with its own place. This error's fields are the first's."""
        return (self,)

    def _at(self, **place: str | None) -> LinkcalcError:
        """Fill in the parts of the place that are still unknown."""
        for part, value in place.items():
            if value and getattr(self, part) is None:
                setattr(self, part, value)
        return self

    def __str__(self) -> str:
        parts = [
            self.file,
            self.sheet and f"sheet '{self.sheet}'",
            self.cell and f"cell {self.cell}",
            self.row and f"row '{self.row}'",
            self.case and f"case '{self.case}'",
        ]
        place = ", ".join(part for part in parts if part)
        return f"{place}: {self.cause}" if place else self.cause


class _Several(LinkcalcError):
    def __init__(self, errors: Sequence[LinkcalcError]) -> None:
        super().__init__(errors[0].cause)
        vars(self).update(vars(errors[0]))
        self._errors = tuple(errors)

    @property
    def errors(self) -> tuple[LinkcalcError, ...]:
        return self._errors

    def _at(self, **place: str | None) -> LinkcalcError:
        for each in self._errors:
            each._at(**place)
        return super()._at(**place)

    def __str__(self) -> str:
        return "\n".join(map(str, self._errors))


class Faults(list[LinkcalcError]):
    """Errors gathered so that the user learns of them all at once."""

    @contextmanager
    def gathering(self, **place: str | None) -> Iterator[None]:
        try:
            yield
        except LinkcalcError as error:
            self.extend(error._at(**place).errors)

    def as_one(self) -> LinkcalcError:
        unique = list({str(each): each for each in self}.values())
        return unique[0] if len(unique) == 1 else _Several(unique)

    def raise_if_any(self) -> None:
        if self:
            raise self.as_one() from None


# Errors are worded again on their way up, so the page knows this one by its words.
NEEDS_PROPAGATION = "this loss needs the optional package itur"


class NoBudgetError(LinkcalcError):
    """The file is sound, but holds no table with linkcalc's headings."""


def error_at(cause: str, **place: str | None) -> LinkcalcError:
    return LinkcalcError(cause)._at(**place)


@contextmanager
def located(**place: str | None) -> Iterator[None]:
    """Add a place to any error raised inside."""
    try:
        yield
    except LinkcalcError as error:
        error._at(**place)
        raise


def _edits_between(a: str, b: str) -> int:
    """Letters added, dropped, changed or swapped with a neighbour."""
    rows = [list(range(len(b) + 1))]
    for i, x in enumerate(a, 1):
        rows.append([i])
        for j, y in enumerate(b, 1):
            costs = [rows[-2][j] + 1, rows[-1][-1] + 1, rows[-2][j - 1] + (x != y)]
            if i > 1 and j > 1 and (x, y) == (b[j - 2], a[i - 2]):
                costs.append(rows[-3][j - 2] + 1)
            rows[-1].append(min(costs))
    return rows[-1][-1]


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence offering a known word that this is plausibly a misspelling of, or nothing."""
    folded, allowed = word.casefold()[:80], min(3, len(word) // 3)
    found = []
    for name in known:
        is_start = len(word) > 2 and name.casefold().startswith(folded)
        if is_start or abs(len(name) - len(word)) <= allowed:
            edits = _edits_between(folded, name.casefold()[:80])
            if is_start or edits <= allowed:
                found.append((edits, not is_start, _edits_between(word[:80], name[:80]), name))
    return f" Did you mean '{min(found)[-1]}'?" if found else ""


def quoted(text: object, width: int = 60) -> str:
    """A user's text in quotes, on one line and cut to a readable length."""
    shown = " ".join(str(text).split())
    return f"'{shown}'" if len(shown) <= width else f"'{shown[:width]}...'"


def listed(names: Sequence[str], most: int) -> str:
    """With a count in place of those beyond the first few."""
    shown = ", ".join(names[:most])
    return f"{shown}, and {len(names) - most} more" if len(names) > most else shown


def counted(number: int, one: str, several: str = "") -> str:
    """'1 event', '2 events'; or, given both forms, '1 point has', '2 points have'."""
    return f"{number} {one if number == 1 else several or one + 's'}"
