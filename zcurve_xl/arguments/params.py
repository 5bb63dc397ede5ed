"""The `params` argument: a curve block, a row of a history, or bare numbers."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from typing import Any

from zcurve_xl.arguments.block import (
    DERIVED,
    FACTS,
    FAILED,
    FORMAT,
    LAYOUTS,
    block_format,
    block_names,
    check_has_model,
    curve_entries,
    layout_of,
)
from zcurve_xl.arguments.block_notes import BlockNotes
from zcurve_xl.arguments.entries import WHAT_IT_TAKES, Entries, number, word
from zcurve_xl.arguments.published import NAMES, numbered_from_zero, plain_name
from zcurve_xl.cells.dates import looks_like_date, read_one_date
from zcurve_xl.cells.grid import (
    CUT_MARK,
    LONGEST_TEXT,
    Cell,
    Cells,
    Grid,
    as_grid,
    as_text,
    date_cell,
    excel_error,
    is_blank,
    is_number,
    transposed,
)
from zcurve_xl.curves.curve import Curve, TruncatedCurve
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.curves.nelson_siegel import PARAMETERS, NelsonSiegelCurve
from zcurve_xl.curves.smooth import SmoothCurve
from zcurve_xl.errors import CellError, InputError
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import contrary

_TELLING_NAMES = {*NAMES, "objective", "longest"}
_FOUR_PARAMETERS = ("beta0", "beta1", "beta2", "tau1")


@dataclass(frozen=True)
class StoredCurve:
    curve: Curve
    model: str
    """The model that was fitted, even if the curve has since been shifted or extended."""
    entries: Entries
    """By the block's names."""

    @classmethod
    def read(cls, cells: Cells, name: str = "params") -> StoredCurve:
        try:
            entries = named_entries(as_grid(cells))
            return cls(*_curve(entries), entries)
        except InputError as problem:
            raise problem.prefixed(f"{name}: ") from None

    @property
    def settlement(self) -> int | None:
        return self.date("settlement" if "settlement" in self.entries else "date")

    def date(self, name: str) -> int | None:
        cell = self.entries.get(name)
        return None if is_blank(cell) else read_one_date(cell, f"The curve's {name}", None)

    @property
    def options(self) -> Options:
        """Those of the fit."""
        if self._are_options_cut:
            raise InputError(
                "The curve's options are over Excel's 255 characters, and were cut. Shorten them; "
                "a use column can replace exclude.",
                code="options_cut",
            )
        return _options_in(as_text(self.entries.get("options")))

    @property
    def _are_options_cut(self) -> bool:
        cell = self.entries.get("options")
        # Other programs cut a text without leaving a mark.
        return as_text(cell).endswith(CUT_MARK) or len(str(cell)) == LONGEST_TEXT

    @property
    def extrapolates(self) -> bool:
        """It is all that a rate needs of the options, so it stands first where they will be cut."""
        first = as_text(self.entries.get("options")).partition(";")[0]
        is_spared = first.startswith("extrapolate=") and self._are_options_cut
        return bool((_options_in(first) if is_spared else self.options).get("extrapolate", True))

    @property
    def longest(self) -> float | None:
        """The longest maturity that was fitted. Bare parameters do not say."""
        return None if is_blank(self.entries.get("longest")) else number(self.entries, "longest")

    @functools.cached_property
    def notes(self) -> BlockNotes:
        return BlockNotes.read(as_text(self.entries.get("notes")))

    @property
    def trusted_from(self) -> float:
        """In years, to two places."""
        return self.notes.trusted_from

    @property
    def trusted_to(self) -> float:
        return self.notes.trusted_to

    @property
    def fit_rmse_bp(self) -> float | None:
        """That of the fit, even if the curve has since been shifted or extended."""
        own = self.entries.get("rmse_bp", "")
        return float(own) if is_number(own) else self.notes.fit_rmse_bp

    @property
    def whole_entries(self) -> Entries:
        """As a block has them, though the user may have given a history's row, or six numbers in percent."""
        is_derived = isinstance(self.curve, DerivedCurve)
        model = self.entries["model"] if is_derived else self.model
        base = DerivedCurve.of(self.curve).base
        return {
            **{name: self.entries[name] for name in (*FACTS, "ufr") if not is_blank(self.entries.get(name))},
            **curve_entries(self.curve),
            "model": model,
            "base_model": self.model,
            "settlement": date_cell(self.settlement),
            "table_date": date_cell(self.date("table_date")),
            "units": "decimal",
            "compounding": getattr(getattr(base, "svensson", base), "compounding", "continuous"),
            "format": block_format(self.curve),
        }

    def word(self, name: str, default: Any = None) -> Any:
        """An entry that takes the same values as the option of its name."""
        return word(self.entries, name, default)

    def unheeded(self, given: Options, names: tuple[str, ...]) -> str:
        """A remark if any of these options would need a new fit. Only a block says what its fit was."""
        asked = contrary(given, self.options, names) if "format" in self.entries else []
        return f"{', '.join(asked)} changes nothing in a fitted curve: give it to NSS_FIT" if asked else ""

    def under(self, given: Options, unused: tuple[str, ...]) -> StoredCurve:
        """For a function with no place for a remark: it refuses `unused` options, and obeys `extrapolate`."""
        if remark := self.unheeded(given, unused):
            raise InputError(f"Option {remark}, and remove it here.", code="option_needs_fit")
        if "extrapolate" not in given.given or "longest" not in self.entries:
            return self
        options = Options({"extrapolate": given.given["extrapolate"]}).over(self.options)
        return replace(self, entries=self.entries | {"options": options.text})

    @property
    def published(self) -> Curve:
        """The curve as far as it may be read."""
        if self.extrapolates:
            return self.curve
        return TruncatedCurve(self.curve, number(self.entries, "longest"))

    @property
    def no_value(self) -> CellError:
        """Why the published curve gives NaN."""
        if self.extrapolates:
            return CellError(
                "#NUM!", "The curve has no finite rate there. Check the maturity, or try another model."
            )
        longest = number(self.entries, "longest")
        reason = (
            f"That is beyond the longest bond, {longest:.2f} years. Fit with extrapolate=true to read it."
        )
        return CellError("#N/A", reason)


def read_initial(cells: Cells) -> tuple[float, ...]:
    curve = StoredCurve.read(cells, "initial").curve
    if isinstance(curve, SmoothCurve):
        curve = curve.svensson
    if not isinstance(curve, NelsonSiegelCurve):
        raise InputError(
            f"initial must be a Nelson-Siegel or Svensson curve. {WHAT_IT_TAKES}", code="bad_initial"
        )
    return curve.parameters


_options_in = functools.lru_cache(maxsize=64)(Options.read)


def _names(cells: list[Cell]) -> list[str]:
    return numbered_from_zero([plain_name(cell) if isinstance(cell, str) else "" for cell in cells])


def named_entries(grid: Grid) -> Entries:
    if error := excel_error(grid[0][0]):
        beside = as_text(grid[0][1]) if len(grid[0]) > 1 and not excel_error(grid[0][1]) else ""
        raise InputError(
            f"there is no curve, only the error {error}. {beside or 'Mend that cell first.'}",
            code="excel_error",
        )
    if len(grid[0]) > 1 and len(_TELLING_NAMES.intersection(names := _names([row[0] for row in grid]))) > 1:
        return _named(names, transposed(grid)[1:])
    if len(grid) > 1 and len(_TELLING_NAMES.intersection(names := _names(grid[0]))) > 1:
        return _named(names, grid[1:])
    if len(grid) > 1 and len(grid[0]) > 1:
        raise InputError(f"this range holds no curve. {WHAT_IT_TAKES}", code="no_curve")
    return _positional([cell for row in grid for cell in row])


def _named(names: list[str], lines: Grid) -> Entries:
    at = next(at for at, name in enumerate(names) if name in _TELLING_NAMES)
    curves = [line for line in lines if not is_blank(line[at])] or lines[:1]
    if len(curves) > 1 or names.count(names[at]) > 1:
        raise InputError("this range holds several curves. Select one of them.", code="several_curves")
    return dict(zip(names, curves[0], strict=True))


def _positional(cells: list[Cell]) -> Entries:
    """A block's values or a history's row without their names, or the bare parameters."""
    for model, layout in LAYOUTS.items():
        at = layout.names.index("model")
        for skipped in (0, 1):
            if cells[at + skipped : at + skipped + 1] == [model]:
                names = layout.names
                # A derived block names its base, whose first row may in turn say what its other rows are.
                for _ in range(2):
                    names = block_names(dict(zip(names, cells[skipped:], strict=False)))
                return dict(zip(names, cells[skipped:], strict=False))
    while len(cells) > 6 and is_blank(cells[-1]):
        cells = cells[:-1]
    if len(cells) == 7 and looks_like_date(cells[0]):
        return dict(zip(("date", *PARAMETERS), cells, strict=True))
    if all(map(is_blank, cells)):
        raise InputError(f"the range is empty. {WHAT_IT_TAKES}", code="no_curve")
    if len(cells) not in (4, 6):
        raise InputError(f"a curve has 4 or 6 parameters, not {len(cells)}. {WHAT_IT_TAKES}", code="no_curve")
    return dict(zip(PARAMETERS if len(cells) == 6 else _FOUR_PARAMETERS, cells, strict=True))


def _curve(entries: Entries) -> tuple[Curve, str]:
    if entries.get("status") == FAILED:
        raise InputError(f"that day has no curve. {as_text(entries.get('notes'))}", code="no_curve")
    if not is_blank(entries.get("format")) and number(entries, "format") > FORMAT:
        raise InputError(
            "this block was made by a newer zcurve_xl. Upgrade the add-in, or fit the curve again.",
            code="newer_block",
        )
    check_has_model(entries)
    if entries.get("model") in DERIVED:
        curve = LAYOUTS[entries["model"]].read(entries, entries["model"])
        return curve, word(entries, "base_model", option="model")
    model = word(entries, "model", "svensson").replace("diebold_li", "ns")
    curve = layout_of(model, word(entries, "interpolation")).read(entries, model)
    # Four bare numbers turn out to be Nelson-Siegel's.
    return curve, getattr(curve, "model", model)
