"""Options: a text such as "model=ns; objective=price", or a two-column range."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from zcurve_xl.bonds.markets import MARKETS, UNKNOWN_MARKET, Market
from zcurve_xl.cells.dates import read_one_date
from zcurve_xl.cells.grid import Cell, Cells, Percent, as_grid, as_text, excel_error, is_blank, quoted
from zcurve_xl.cells.text import squash
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.curves.smooth import SMOOTH
from zcurve_xl.errors import InputError
from zcurve_xl.fitting.checks.option_units import MONEY_RATES
from zcurve_xl.fitting.settings import DIEBOLD_LI_TAU, SEARCHED_MODELS, FitSettings
from zcurve_xl.options.expectations import EXPECTATION_OPTIONS
from zcurve_xl.options.fit import FIT_OPTIONS, METHODS
from zcurve_xl.options.history import HISTORY_OPTIONS
from zcurve_xl.options.option import Scope
from zcurve_xl.options.results import RESULT_OPTIONS
from zcurve_xl.options.table import TABLE_OPTIONS
from zcurve_xl.options.text import pairs_in, written

OPTIONS = FIT_OPTIONS | TABLE_OPTIONS | RESULT_OPTIONS | HISTORY_OPTIONS | EXPECTATION_OPTIONS
_MOST_SUGGESTED = 3
_CONSTRAINTS = (*PARAMETERS, "short_rate", "positive")
_NAMES_OF_SMITH_WILSON = ("smithwilson", "sw", "eiopa")
_CONVENTIONS = {
    "day_count": "day_count",
    "end_of_month": "end_of_month",
    "short_yield": "short_yield",
    "yield_rule": "yield_rule",
    "ex_dividend": "ex_dividend_days",
}


@dataclass(frozen=True)
class Options:
    given: dict[str, str] = field(default_factory=dict)
    """As the user wrote them."""

    @classmethod
    def read(cls, cells: Cells) -> Options:
        options = cls(_pairs(cells))
        options.values  # noqa: B018  A bad value is reported even if nothing goes on to use it.
        return options

    @cached_property
    def values(self) -> dict[str, Any]:
        """The given options over those of their method."""
        _refuse_smith_wilson_by_name(self.given)
        values = {name: _read_value(name, text) for name, text in self.given.items()}
        recipe = Options.read(METHODS[values["method"]]).values if "method" in values else {}
        if values.get("model", "diebold_li") not in (*SEARCHED_MODELS, "diebold_li"):
            recipe = {name: value for name, value in recipe.items() if name not in _CONSTRAINTS}
        values = recipe | values
        if values.get("model") == "diebold_li":
            values = {"tau1": (DIEBOLD_LI_TAU, DIEBOLD_LI_TAU)} | values | {"model": "ns"}
        return values

    def get(self, name: str, default: Any = None) -> Any:
        return self.values.get(name, default)

    @property
    def picked_columns(self) -> tuple[str, ...]:
        """The words of the option `columns`, unless it names a whole set."""
        picked = self.get("columns")
        return picked if isinstance(picked, tuple) else ()

    def shows(self, *columns: str) -> bool:
        """Whether the option `columns` names any of these, so that a result must have them to pick from."""
        return not set(self.picked_columns).isdisjoint(columns)

    def over(self, other: Options) -> Options:
        return Options(other.given | self.given)

    @property
    def text(self) -> str:
        return written(self.given)

    @property
    def settlement(self) -> int | None:
        text = self.get("settlement")
        return None if text is None else read_one_date(text, "Option settlement", self.get("dates"))

    def market(self, code: str) -> Market:
        """That market's conventions, with those that the options override."""
        market = MARKETS.get(code, UNKNOWN_MARKET)
        given = {attribute: self.get(name) for name, attribute in _CONVENTIONS.items() if name in self.values}
        return replace(market, **given) if given else market

    def fit_settings(self, initial: tuple[float, ...] | None = None) -> FitSettings:
        if not self.given:
            return FitSettings(initial=initial)
        settings = self.loose_fit_settings(initial)
        _check_together(settings, self.values)
        return settings

    def loose_fit_settings(self, initial: tuple[float, ...] | None = None) -> FitSettings:
        """For several models at once, each of which uses only the options that apply to it."""
        values = self.values
        chosen: dict[str, Any] = {
            it.name: values[it.name] for it in fields(FitSettings) if it.name in values
        } | {"initial": initial}
        bare = tuple(name for name in (*PARAMETERS[:4], *MONEY_RATES) if "%" not in self.given.get(name, "%"))
        bounds = {name: values[name] for name in PARAMETERS if name in values}
        return FitSettings(bounds=bounds, bare=bare, **chosen)


def names_in(*scopes: Scope) -> tuple[str, ...]:
    return tuple(name for name, option in OPTIONS.items() if option.scope in scopes)


def _pairs(cells: Cells) -> dict[str, str]:
    given: dict[str, str] = {}
    if cells is None:
        return given
    for row in as_grid(cells):
        if error := next(filter(None, map(excel_error, row)), None):
            raise InputError(f"The options hold the Excel error {error}. Mend that cell.", code="excel_error")
        if len(row) == 2 and not is_blank(row[0]) and "=" not in as_text(row[0]):
            pairs = [(as_text(row[0]), _value_text(row[1]))]
        else:
            texts = [cell if isinstance(cell, str) else as_text(cell) for cell in row]
            pairs = [pair for text in texts for pair in pairs_in(text, OPTIONS)]
        for label, text in pairs:
            name = re.sub(r"[\s-]+", "_", label.lower().strip(" :"))
            if (name, text.lower()) in (("option", "value"), ("name", "value")):
                continue
            if name not in OPTIONS:
                raise InputError(
                    f"Unknown option {quoted(label)}. {_nearest(name)}",
                    code="unknown_option",
                    facts={"option": name},
                )
            if text.lower() not in ("", "auto") and given.setdefault(name, text) != text:
                raise InputError(
                    f"Option {name} is given twice, as {quoted(given[name])} and {quoted(text)}. Keep one.",
                    code="option_repeated",
                    facts={"option": name},
                )
    return given


def _nearest(name: str) -> str:
    import difflib

    alike = difflib.get_close_matches(name, OPTIONS, _MOST_SUGGESTED)
    alike += [it for it in OPTIONS if it not in alike and name in it.split("_")]
    if not alike:
        return "The help's page Options lists them all."
    return f"Did you mean {' or '.join(alike[:_MOST_SUGGESTED])}?"


def _value_text(cell: Cell) -> str:
    """A cell's percent format settles its unit, so it is kept as a sign."""
    return f"{100 * cell:.13g}%" if isinstance(cell, Percent) and abs(cell) <= 1 else as_text(cell)


def _refuse_smith_wilson_by_name(given: dict[str, str]) -> None:
    for name in ("model", "method"):
        if name in given and squash(given[name]) in _NAMES_OF_SMITH_WILSON:
            remedy, has_ufr = "model=exact; interpolation=smith_wilson", "ufr" in given
            raise InputError(
                f"Option {name}: {quoted(given[name])} is not known. Smith-Wilson is an interpolation.",
                code="bad_option",
                facts={"option": name},
                remedies=[remedy if has_ufr else f"{remedy}; ufr=3.3%"],
                offer="Use {0} instead." if has_ufr else "Use {0} instead, with your own ufr.",
            )


def _read_value(name: str, text: str) -> Any:
    try:
        return OPTIONS[name].read(text)
    except ValueError as problem:
        raise InputError(f"Option {name}: {problem}.", code="bad_option", facts={"option": name}) from None


def _check_together(settings: FitSettings, values: dict[str, Any]) -> None:
    if settings.model not in SEARCHED_MODELS:
        unusable = [name for name in PARAMETERS if name in values]
    else:
        unusable = [
            name
            for name in ("beta3", "tau2")
            if settings.model == "ns" and values.get(name, (0, 0)) != (0, 0)
        ]
    unusable += [
        name
        for name, model in (("degree", "polynomial"), ("knots", "spline"))
        if name in values and settings.model != model
    ]
    if settings.coupon_effect and settings.model != SMOOTH:
        raise InputError(
            "Option coupon_effect needs model=smooth. Add that, or remove it.",
            code="option_needs_model",
            facts={"option": "coupon_effect"},
        )
    if settings.is_smith_wilson and settings.ufr is None:
        raise InputError(
            "interpolation=smith_wilson needs the ultimate forward rate. Add it, as in ufr=3.3%.",
            code="ufr_needed",
        )
    if settings.ufr is not None and not settings.is_smith_wilson:
        raise InputError(
            "Option ufr needs Smith-Wilson's curve. Remove it, and give the ufr to NSS_EXTEND.",
            code="ufr_unused",
            remedies=["model=exact; interpolation=smith_wilson"],
            offer="Or use {0}.",
        )
    if unusable:
        raise InputError(
            f"Option {unusable[0]} does not apply to model={settings.model}. Remove it, or change the model.",
            code="option_needs_model",
            facts={"option": unusable[0]},
        )
    if (settings.min_maturity or 0) > (settings.max_maturity or math.inf):
        raise InputError(
            "min_maturity is above max_maturity, which leaves no bonds. Swap them.", code="empty_range"
        )
