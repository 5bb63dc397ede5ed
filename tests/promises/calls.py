"""Formulas, programs and commands as users of a release wrote them, on the generated sample.

To record a release, run `python -m tests.promises.calls > tests/promises/COMMIT/answers.json` with that
release's package first on the path.
"""

import contextlib
import datetime as dt
import inspect
import io
import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import zcurve_xl
from tests.support import SAMPLE, csv_cells
from zcurve_xl import udfs
from zcurve_xl.cli import main

BONDS = csv_cells(SAMPLE)
HISTORY = [
    ["date", *BONDS[1][:1], *BONDS[1][2:]],
    *(
        [f"2002-03-{11 + later}", row[0], *row[2:5], round(row[5] + 0.01 * np.sin(at * (later + 1)), 3)]
        for later in range(5)
        for at, row in enumerate(BONDS[2:])
    ),
]
RATES = [["maturity", "zero"], *([t, 4 - 2 * np.exp(-t / 3)] for t in (0.5, 1, 2, 3, 5, 7, 10, 20))]
BARE = [7.69, -5.69, -5.49, -3.58, 0.55, 1.87]
M = [[0.0], [0.5], ["18M"], [None], [dt.datetime(2009, 6, 15)], [10.0]]
DATES, AMOUNTS = [[1.0], ["5Y"], [dt.datetime(2010, 1, 4)]], [[5.0], [5.0], [105.0]]
FIT_OPTIONS = [
    *(f"model={it}" for it in ("svensson", "ns", "adjusted", "diebold_li", "polynomial", "spline")),
    *(f"objective={it}" for it in ("price", "duration", "duration_linear")),
    *(f"search={it}" for it in ("best", "local", "de")),
    *(f"method={it}" for it in ("hongkong", "hungary", "china", "slovakia", "italy")),
    "tau1=1..3; beta0=0.07", "short_rate=2%; positive=true", "anchor_rate=0.021; anchor_weight=2",
    "model=polynomial; degree=5", "model=spline; knots=1 3", "min_maturity=6M; max_maturity=8",
    "outliers=3; exclude=bills", "market=US; end_of_month=false; short_yield=compound",
    "day_count=30/360; ex_dividend=7; prices=decimal; dates=ymd; units=percent", "extrapolate=false",
]  # fmt: skip


def curve():
    return udfs.NSS_FIT(BONDS)


def python_curve():
    return zcurve_xl.fit(SAMPLE)


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def command(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([str(it) for it in arguments]) == 0
    return printed.getvalue()


def history_command():
    with tempfile.TemporaryDirectory() as folder:
        table, out = Path(folder, "in.csv"), Path(folder, "out.csv")
        frame(HISTORY).to_csv(table, index=False)
        command("history", table, "-o", out, "--jobs", 1, "--force", "--options", "model=ns")
        return csv_cells(out)


def flags(name):
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        main([name, "--help"])
    return {
        word.strip("[],"): True for word in printed.getvalue().split() if word.strip("[").startswith("--")
    }


def arguments_of(owner):
    public = {
        name: it for name in dir(owner) if name[0] != "_" and inspect.isroutine(it := getattr(owner, name))
    }
    return {name: _arguments(it) for name, it in public.items() if it.__module__.startswith("zcurve_xl")}


def _arguments(function):
    parameters = inspect.signature(function).parameters.values()
    return {it.name: at for at, it in enumerate(parameters) if it.kind == it.POSITIONAL_OR_KEYWORD}


CALLS = {
    **{f"NSS_FIT {it}": lambda it=it: udfs.NSS_FIT(BONDS, None, it) for it in FIT_OPTIONS},
    **{
        f"NSS_FIT {it}": lambda it=it: udfs.NSS_FIT(RATES, None, f"model=ns; {it}")
        for it in ("rates=par; frequency=1", "rates=swap", "compounding=annual")
    },
    "NSS_FIT initial": lambda: udfs.NSS_FIT(BONDS, "2002-03-11", "search=local", BARE),
    "NSS_SPOT": lambda: udfs.NSS_SPOT(curve(), M, "annual"),
    "NSS_SPOT bare": lambda: udfs.NSS_SPOT(BARE, [1.0, -1.0, "soon"]),
    "NSS_FWD": lambda: [udfs.NSS_FWD(curve(), M), udfs.NSS_FWD(curve(), M, "1Y", "simple")],
    "NSS_DF": lambda: udfs.NSS_DF(curve(), M),
    "NSS_PAR": lambda: [udfs.NSS_PAR(curve(), M), udfs.NSS_PAR(curve(), M, 1)],
    "NSS_BONDS": lambda: udfs.NSS_BONDS(curve(), BONDS),
    "NSS_BONDS all": lambda: udfs.NSS_BONDS(curve(), [*BONDS, [None] * 6], "columns=all; rows=all"),
    "NSS_CHECK": lambda: udfs.NSS_CHECK(BONDS),
    "NSS_CASHFLOWS": lambda: udfs.NSS_CASHFLOWS(BONDS),
    "NSS_COMPARE": lambda: udfs.NSS_COMPARE(BONDS, None, "tenors=2 5; forwards=3"),
    "NSS_COMPARE hongkong": lambda: udfs.NSS_COMPARE(BONDS, None, "method=hongkong"),
    "NSS_STATS": lambda: udfs.NSS_STATS(curve(), BONDS),
    "NSS_BAND": lambda: udfs.NSS_BAND(curve(), BONDS, [1.0, 5.0]),
    **{
        f"errors={it}": lambda it=it: [
            udfs.NSS_STATS(curve(), BONDS, f"errors={it}"),
            udfs.NSS_BAND(curve(), BONDS, [1.0, 5.0], 0.9, f"errors={it}"),
        ]
        for it in ("hc0", "hc1", "hc3", "classical")
    },
    "NSS_HISTORY": lambda: udfs.NSS_HISTORY(HISTORY),
    "NSS_HISTORY more": lambda: udfs.NSS_HISTORY(
        HISTORY, "model=ns; start=previous; tenors=2Y; forwards=1; moving_average=2"
    ),
    "NSS_AUTOCORR": lambda: udfs.NSS_AUTOCORR(HISTORY),
    "NSS_BIAS": lambda: udfs.NSS_BIAS(curve(), BONDS),
    "NSS_PRICE": lambda: [
        udfs.NSS_PRICE(curve(), dt.datetime(2009, 6, 15), [[3.5], ["6%"]]),
        udfs.NSS_PRICE(curve(), 5.0, 0.035, 1, 25),
        udfs.NSS_PRICE(curve(), "2009-06-15", 5, 2, None, "settlement=2003-01-06"),
    ],
    "NSS_PV": lambda: udfs.NSS_PV(curve(), DATES, AMOUNTS, 10),
    "NSS_RISK": lambda: [
        udfs.NSS_RISK(curve(), DATES, AMOUNTS),
        udfs.NSS_RISK(curve(), DATES, AMOUNTS, [2, 5]),
    ],
    "NSS_SPREAD": lambda: udfs.NSS_SPREAD(curve(), BARE, M),
    "NSS_FX": lambda: [udfs.NSS_FX(curve(), BARE, M), udfs.NSS_FX(curve(), BARE, 2, "1Y")],
    "NSS_INFLATION": lambda: [
        udfs.NSS_INFLATION(curve(), 0.015, M, "1Y", 0.005),
        udfs.NSS_INFLATION(curve(), [0.02, -0.01, 0.0, 2.0], 5),
    ],
    "NSS_CONVERT": lambda: udfs.NSS_CONVERT(0.05, 0.25, "simple", "continuous"),
    "NSS_WHY": lambda: [udfs.NSS_WHY(1.0), bool(udfs.NSS_WHY(udfs.NSS_SPOT(BARE, -1.0)))],
    "worksheet arguments": lambda: {k: v for k, v in arguments_of(udfs).items() if k.startswith("NSS_")},
    "python arguments": lambda: (
        arguments_of(zcurve_xl.YieldCurve)
        | {
            name: _arguments(it)
            for name in zcurve_xl.__all__
            if inspect.isfunction(it := getattr(zcurve_xl, name))
        }
    ),
    "python fit": lambda: dict(zcurve_xl.fit(frame(BONDS[1:]), "2002-03-11", "model=ns", tau1="1..3").block),
    "python rates": lambda: [
        getattr(python_curve(), name)([1, "5Y"]) for name in ("spot", "forward", "discount", "par")
    ],
    "python price": lambda: [python_curve().price("2009-06-15", 3.5), python_curve().pv([1, 2], [5, 105])],
    "python risk": lambda: python_curve().risk([1, 2], [5, 105]),
    "python bonds": lambda: python_curve().bonds(SAMPLE),
    "python stats": lambda: python_curve().stats(SAMPLE, errors="hc1"),
    "python band": lambda: python_curve().band(SAMPLE, [1, 5], errors="hc1"),
    "python bias": lambda: python_curve().bias(SAMPLE),
    "python check": lambda: zcurve_xl.check(SAMPLE),
    "python cashflows": lambda: zcurve_xl.cashflows(SAMPLE),
    "python compare": lambda: zcurve_xl.compare(SAMPLE),
    "python history": lambda: zcurve_xl.history(frame(HISTORY), model="ns"),
    "python convert": lambda: zcurve_xl.convert(0.05, 1, "annual", "continuous"),
    "python from_params": lambda: zcurve_xl.YieldCurve.from_params(BARE).spot(2),
    "zcurve fit": lambda: json.loads(command("fit", SAMPLE, "--json", "--settlement", "2002-03-11")),
    "zcurve check": lambda: json.loads(command("check", SAMPLE, "--json")),
    "zcurve history": history_command,
    "zcurve flags": lambda: {
        name: flags(name)
        for name in ("fit", "check", "history", "template", "addin", "install", "uninstall", "doctor")
    },
}
BOOK = [[*BONDS[1], "nominal"], *([*row, 1e6 * (at % 3 - 1)] for at, row in enumerate(BONDS[2:]))]
PAYMENTS = [
    ["id", "payment_date", "amount", "dirty"],
    *(
        [f"B{n}", f"{2002 + t}-03-01", 4 + 100 * (t == n), 101 - 0.1 * n**1.5]
        for n in range(1, 9)
        for t in range(1, n + 1)
    ),
]
# From 859cb4d.
CALLS |= {
    **{
        f"NSS_FIT {it}": lambda it=it: udfs.NSS_FIT(BONDS, None, it)
        for it in (
            "model=smooth",
            "model=smooth; coupon_effect=true",
            "curve=nominal; header_row=2; price_column=6; id_column=none",
        )
    },
    **{
        f"NSS_FIT {it}": lambda it=it: udfs.NSS_FIT(RATES, None, it)
        for it in ("rates=ois", "rates=forward", "maturity_unit=years; series=1")
    },
    "NSS_FIT payments": lambda: udfs.NSS_FIT(PAYMENTS, "2002-03-11", "model=ns"),
    "NSS_SPOT money market": lambda: udfs.NSS_SPOT(curve(), 0.25, "ACT/360"),
    "NSS_CHECK brief": lambda: udfs.NSS_CHECK(BONDS, None, "brief=true"),
    "NSS_COMPARE all": lambda: udfs.NSS_COMPARE(BONDS, None, "models=all"),
    "NSS_HISTORY rates": lambda: udfs.NSS_HISTORY(
        HISTORY, "forwards=1 2; forward_tenor=1Y; par_yields=5; bias=true"
    ),
    "NSS_YIELD": lambda: [
        udfs.NSS_YIELD(curve(), "2009-06-15", 5, 2, 4),
        udfs.NSS_PRICE(curve(), "2009-06-15", 5, 2, None, "settlement=2003-01-06; forward=true"),
    ],
    "NSS_SWAP": lambda: [udfs.NSS_SWAP(curve(), 0, [2, 5]), udfs.NSS_SWAP(curve(), "2Y", "5Y", 1, "ACT/360")],
    "NSS_RISK par": lambda: udfs.NSS_RISK(curve(), DATES, AMOUNTS, [2, 5], "key_rates=par"),
    "NSS_BONDRISK": lambda: udfs.NSS_BONDRISK(curve(), BONDS),
    "NSS_BONDRISK book": lambda: udfs.NSS_BONDRISK(curve(), BOOK, [2, 5], "key_rates=par"),
    "NSS_CARRY": lambda: udfs.NSS_CARRY(curve(), BONDS, "6M"),
    "NSS_CARRY book": lambda: udfs.NSS_CARRY(curve(), BOOK, "3M", "2.1%"),
    "NSS_RICHCHEAP": lambda: udfs.NSS_RICHCHEAP(HISTORY, "window=4"),
    "python carry": lambda: python_curve().carry(SAMPLE, "6M", "2%"),
    "python bondrisk": lambda: python_curve().bondrisk(SAMPLE, [2, 5]),
    "python yield": lambda: [python_curve().yield_("2009-06-15", 3.5), python_curve().swap(1, "5Y")],
    "python two curves": lambda: [
        python_curve().spread(zcurve_xl.YieldCurve.from_params(BARE), 2),
        python_curve().fx(zcurve_xl.YieldCurve.from_params(BARE), 2),
        python_curve().inflation("1.5%", 2),
    ],
    "python richcheap": lambda: zcurve_xl.richcheap(frame(HISTORY)),
    "python autocorr": lambda: zcurve_xl.autocorr(frame(HISTORY)),
    "zcurve lite flags": lambda: flags("lite"),
}


def shifted():
    return udfs.NSS_SHIFT(curve(), [2, 10], [25, -10])


def earlier_and_later():
    return [udfs.NSS_FIT(HISTORY, day) for day in ("2002-03-11", "2002-03-15")]


HELD = [[*HISTORY[0], "nominal"], *([*row, 1e6] for row in HISTORY[1:])]
# From 5045c17.
CALLS |= {
    **{
        f"NSS_FIT {it}": lambda it=it: udfs.NSS_FIT(RATES, None, it)
        for it in ("model=exact", "model=exact; interpolation=flat_forward; rates=par")
    },
    "NSS_FIT memory": lambda: udfs.NSS_FIT(HISTORY, "2002-03-15", "memory=3"),
    "NSS_FIT include": lambda: udfs.NSS_FIT(BONDS, None, "include=*; price_type=clean; coupon_unit=year"),
    "NSS_SHIFT": shifted,
    "NSS_EXTEND": lambda: udfs.NSS_EXTEND(curve(), 8),
    "NSS_EXTEND ufr": lambda: udfs.NSS_EXTEND(shifted(), 8, "3.3%", "alpha=0.1"),
    "NSS_BONDS spreads": lambda: udfs.NSS_BONDS(curve(), BONDS, "columns=named; spreads=true"),
    "NSS_CARRY money": lambda: udfs.NSS_CARRY(curve(), BOOK, "3M", "2.1%", "money=true; columns=all"),
    "NSS_PNL": lambda: udfs.NSS_PNL(*earlier_and_later(), HELD, "2%"),
    "NSS_PNL scenario": lambda: udfs.NSS_PNL(curve(), shifted(), BOOK, None, "rows=all"),
    "NSS_HEDGE": lambda: udfs.NSS_HEDGE(curve(), BOOK, [BONDS[1], BONDS[14], BONDS[-1]]),
    "NSS_PCA": lambda: udfs.NSS_PCA(HISTORY, "tenors=2Y 5Y"),
    "NSS_HISTORY annual": lambda: udfs.NSS_HISTORY(HISTORY, "annual_rates=2; discount_factors=5; memory=3"),
    "NSS_RICHCHEAP all": lambda: udfs.NSS_RICHCHEAP(HISTORY, "columns=all"),
    "python derived": lambda: python_curve().shift(5, 10).extend(8, "3.3%").spot([5, 40]),
    "python pnl": lambda: python_curve().pnl(python_curve().shift(5, 10), frame(BOOK)),
    "python hedge": lambda: python_curve().hedge(frame(BOOK), [BONDS[-1][0]]),
    "python pca": lambda: zcurve_xl.pca(frame(HISTORY), tenors="2Y 5Y"),
}


def plain(value):
    """As JSON holds it."""
    if isinstance(value, pd.DataFrame):
        return plain([list(value.columns), *value.astype(object).to_numpy().tolist()])
    if isinstance(value, pd.Series):
        return plain([list(pair) for pair in value.items()])
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, (list, np.ndarray)):
        return [plain(item) for item in value]
    if pd.isna(value):
        return None
    return value.isoformat() if isinstance(value, dt.date) else np.asarray(value).item()


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(plain(call()))}" for name, call in CALLS.items())
    print("{\n" + ",\n".join(lines) + "\n}")
