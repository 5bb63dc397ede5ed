"""Generated books whose totals are known from first principles, and how exports disguise them."""

import math
import random
from dataclasses import dataclass, field
from datetime import date, datetime

from scipy.optimize import brentq

TODAY, RATE = date(2025, 8, 22), 0.04


def half_years_before(day, count):
    months = 12 * day.year + day.month - 1 - 6 * count
    return date(months // 12, months % 12 + 1, day.day)


@dataclass
class Holding:
    """A bond that pays twice a year and accrues ACT/ACT, on a curve that is flat at RATE."""

    name: str
    maturity: date
    coupon: float
    nominal: float
    spread: float = 0.0

    def __post_init__(self):
        dates = [half_years_before(self.maturity, it) for it in range(100)]
        paid = [it for it in dates if it > TODAY]
        last = dates[len(paid)]
        self.accrued = self.coupon / 2 * (TODAY - last).days / (paid[-1] - last).days
        self.flows = [((it - TODAY).days / 365, self.coupon / 2 + 100 * (it == self.maturity)) for it in paid]
        self.price = round(self.worth(RATE + self.spread) - self.accrued, 3)

    def worth(self, rate):
        return sum(amount * math.exp(-rate * years) for years, amount in self.flows)

    @property
    def value(self):
        return self.nominal * (self.price + self.accrued) / 100

    @property
    def dv01(self):
        rate = brentq(lambda it: self.worth(it) - self.price - self.accrued, -0.1, 0.5, xtol=1e-13)
        return self.nominal * sum(years * it * math.exp(-rate * years) for years, it in self.flows) / 1e6


def drawn_book(draw, count=None, has_shorts=True):
    def holding(at):
        maturity = date(draw.randint(2026, 2054), draw.randint(1, 12), 15)
        size = draw.choice([1e6 * draw.randint(1, 12), 1e3 * draw.randint(200, 30_000)])
        sign = -1 if has_shorts and at and draw.random() < 0.3 else 1
        coupon = draw.randint(4, 48) / 8
        return Holding(f"Note {at + 1}", maturity, coupon, sign * size, draw.uniform(-0.001, 0.004))

    return [holding(at) for at in range(count or draw.randint(2, 9))]


HEADINGS = {
    "name": ["Security", "Name", "Description", "Bezeichnung", "longName", "Security Description"],
    "maturity": ["Maturity", "Maturity Date", "Fälligkeit", "maturityDate", "Final Maturity"],
    "coupon": ["Coupon", "Coupon (%)", "Kupon", "couponRate", "Cpn", "Annual Rate"],
    "price": ["Price", "Clean Price", "Market Price", "Kurs", "Last Price", "Price (USD)"],
    "nominal": ["Nominal", "Par Value", "Face Amount", "Quantity", "Nennwert", "Current Face", "Balance"],
    "value": ["Market Value", "MV", "Marktwert", "marketValue", "Market Value (USD)", "Fair Value"],
}


@dataclass
class Export:
    """Rows are dicts by role. A holding's row has its Holding under "of"."""

    draw: random.Random
    rows: list
    headings: dict = field(default_factory=lambda: {it: it for it in list(HEADINGS)[:5]})
    titles: list = field(default_factory=list)
    cash: float = 0

    @classmethod
    def of(cls, book, draw):
        def row(it):
            maturity = datetime.combine(it.maturity, datetime.min.time())
            terms = {"name": it.name, "maturity": maturity, "coupon": it.coupon}
            return terms | {"of": it, "price": it.price, "nominal": it.nominal}

        return cls(draw, list(map(row, book)))

    @property
    def holdings(self):
        return [it for it in self.rows if "of" in it]

    def add(self, role, heading, cell):
        self.headings[role] = heading
        for row in self.holdings:
            row[role] = cell(row["of"])

    def cells(self):
        roles = list(self.headings)
        return [
            *self.titles,
            list(self.headings.values()),
            *([row.get(it) for it in roles] for row in self.rows),
        ]


def other_headings(export):
    export.headings |= {
        it: export.draw.choice(HEADINGS[it]) for it in HEADINGS if export.headings.get(it) == it
    }


def values(export):
    is_dirty = export.draw.random() < 0.5
    heading = export.draw.choice(HEADINGS["value"])
    export.add("value", heading, lambda it: round(it.value if is_dirty else it.nominal * it.price / 100, 2))


def notional_is_value(export):
    if "value" in export.headings:
        export.headings["notional"] = "Notional Value"
        for row in export.holdings:
            row["notional"] = row["value"]


def extra_columns(export):
    draw, gross = export.draw, sum(abs(row["of"].value) for row in export.holdings)
    extras = {
        "Weight (%)": lambda it: round(100 * it.value / gross, 2),
        "Cost Price": lambda it: round(it.price + draw.uniform(-3, 3), 3),
        "Book Value": lambda it: round(it.value * draw.uniform(0.97, 1.03), 2),
        "Account": lambda it: draw.choice(["F1", "F2"]),
        "Sector": lambda it: draw.choice(["Treasury", "Utility"]),
        "Rating": lambda it: draw.choice(["AAA", "AA+"]),
        "Ccy": lambda it: "USD",
        "Accrued Income": lambda it: round(it.nominal * it.accrued / 100, 2),
        "Unrealised P&L": lambda it: round(draw.uniform(-1e5, 1e5), 2),
        "Duration": lambda it: round(1e4 * it.dv01 / it.value / 1.02, 2),
        "Purchase Date": lambda it: datetime(2024, draw.randint(1, 12), 3),
        "ISIN": lambda it: f"US91282C{draw.randint(1000, 9999)}",
        "Amount Outstanding": lambda it: 1e9 * draw.randint(20, 90),
    }
    for heading in draw.sample(sorted(extras), draw.randint(1, 5)):
        export.add(heading, heading, extras[heading])


def _sides(export, heading, words):
    export.add("side", heading, lambda it: words[it.nominal < 0])
    for row in export.holdings:
        row["nominal"] = abs(row["nominal"])


def sides_in_words(export):
    choices = [("Side", ("Long", "Short")), ("B/S", ("B", "S")), ("Direction", (1.0, -1.0))]
    _sides(export, *export.draw.choice([*choices, ("Position Type", ("Long", "Short Sale"))]))


def sides_in_unknown_words(export):
    if "value" not in export.headings and len({row["of"].nominal < 0 for row in export.holdings}) > 1:
        _sides(
            export,
            *export.draw.choice([("Way", ("P", "V")), ("Suunta", ("Osto", "Myynti")), ("K", (1.0, 2.0))]),
        )


def sides_by_value(export):
    for row in export.holdings if "value" in export.headings else ():
        row["nominal"] = abs(row["nominal"])


def sides_in_columns(export):
    export.headings |= {"nominal": "Long Nominal", "short": "Short Nominal"}
    for row in export.holdings:
        row["short" if row["of"].nominal < 0 else "nominal"] = abs(row.pop("nominal"))


def sides_in_sections(export):
    groups = [[row for row in export.holdings if (row["of"].nominal < 0) == it] for it in (False, True)]
    export.rows = [{"name": "Long positions"}, *groups[0], {"name": "Short positions"}, *groups[1]]
    for row in export.holdings:
        row["nominal"] = abs(row["nominal"])


def in_thousands(export):
    if "value" in export.headings:
        for row in export.holdings:
            row |= {role: row[role] / 1000 for role in ("nominal", "short") if role in row}


def in_thousands_by_heading(export):
    export.headings["nominal"] = "Face (000)"
    for row in export.holdings:
        row |= {role: row[role] / 1000 for role in ("nominal", "short") if role in row}


def _total(rows, label, has_averages):
    total = {"name": label} | {
        it: sum(row.get(it, 0) for row in rows) for it in ("nominal", "short", "value")
    }
    weights = [abs(row["of"].nominal) for row in rows]

    def mean(figure):
        return sum(figure(row["of"]) * it for row, it in zip(rows, weights, strict=True)) / sum(weights)

    if has_averages:
        maturity = datetime.fromordinal(round(mean(lambda it: it.maturity.toordinal())))
        total |= {"maturity": maturity, "coupon": round(mean(lambda it: it.coupon), 2)}
        total["price"] = round(mean(lambda it: it.price), 2)
    return total


def _subtotals(export, labels, sizes):
    draw, rows, run = export.draw, [], []
    label, has_averages, size = draw.choice(labels), draw.random() < 0.6, draw.choice(sizes)
    for row in export.rows:
        run = [*run, row] if "of" in row else []
        rows.append(row)
        if len(run) == size:
            rows, run = [*rows, _total(run, label, has_averages)], []
    export.rows = rows


def labelled_subtotals(export):
    _subtotals(export, ["Subtotal", "Total Notes", "Notes Total", "Summe"], [1, 2, 3])


def unlabelled_subtotals(export):
    _subtotals(export, [None, "Governments", "1-10 years"], [1, 2, 3])


def grand_total(export):
    total = _total(export.holdings, "Total", export.draw.random() < 0.3)
    export.rows.insert(export.draw.choice([0, len(export.rows)]), total)


def sections(export):
    if len(export.rows) == len(export.holdings):
        export.rows.insert(export.draw.randrange(1, len(export.rows)), {"name": "Corporate bonds"})
        export.rows.insert(0, {"name": "Government bonds"})


def cash(export):
    export.cash = 1000.0 * export.draw.randint(1, 999)
    row = {"name": "USD Cash", "value" if "value" in export.headings else "nominal": export.cash}
    export.rows.append(row)


def blank_rows(export):
    for _ in range(2):
        export.rows.insert(export.draw.randint(0, len(export.rows)), {})


def titles_and_footer(export):
    export.titles = [["Holdings report"], ["Portfolio:", "Core 7"], []]
    export.rows += [{}, {"name": "Exported: 2023-12-21"}, {"name": "Values are indicative only."}]


def no_prices(export):
    if "value" in export.headings:
        del export.headings["price"]


def blank_cell(export):
    row = export.draw.choice(export.holdings)
    row[export.draw.choice(["nominal", "price", "coupon", "maturity", "name"])] = None


def merged_lot(export):
    row = export.draw.choice(export.holdings)
    amounts = [it for it in ("nominal", "short", "value", "notional", "Accrued Income") if row.get(it)]
    share = export.draw.choice([0.25, 0.5])
    lot = {it: row[it] * share for it in amounts} | {"side": row.get("side")}
    row |= {it: row[it] * (1 - share) for it in amounts}
    export.rows.insert(export.rows.index(row) + 1, lot)


def scale_in_a_footer(export):
    export.rows.append({"name": "All amounts in thousands"})
    for row in export.holdings:
        row |= {role: row[role] / 1000 for role in ("nominal", "short", "value") if role in row}


def position_above_its_lots(export):
    row = export.draw.choice(export.holdings)
    amounts = [it for it in ("nominal", "short", "value", "notional", "Accrued Income") if row.get(it)]
    lots = [row | {it: row[it] * share for it in amounts} | {"lot": "Lot"} for share in (0.4, 0.6)]
    at = export.rows.index(row) + 1
    if export.draw.random() < 0.5:
        export.add("lot", "Level", lambda it: "Summary")
    export.rows[at:at] = lots


def two_snapshots(export):
    export.add("day", export.draw.choice(["Report Date", "Stand"]), lambda it: datetime(2025, 8, 22))
    export.rows += [row | {"day": datetime(2025, 7, 31)} for row in export.holdings]


def stranger(export):
    """A row that looks like the others, and is no part of the total."""
    kinds = [
        ("Coupon Kind", "Fixed", "Variable"), ("Floater", "N", "Y"), ("Denomination", "US Dollar", "Euro"),
        ("Maturity Type", "Bullet", "Callable"),
    ]  # fmt: skip
    heading, usual, odd = export.draw.choice(kinds)
    export.add("kind", heading, lambda it: usual)
    row = export.draw.choice(export.holdings)
    export.rows.append({it: row[it] for it in row if it != "of"} | {"name": "Note 99", "kind": odd})


def foreign_cash(export):
    export.rows.append({"name": "Cash - Japanese Yen", "nominal": 1e8})


def as_text(export):
    for row in export.rows:
        if isinstance(row.get("maturity"), datetime):
            row["maturity"] = f"{row['maturity']:%d-%b-%Y}"
        for role in ("nominal", "short", "value"):
            if (amount := row.get(role)) is not None:
                row[role] = f"({-amount:,.2f})" if amount < 0 else f"{amount:,.2f}"


def shuffled_columns(export):
    roles = export.draw.sample(list(export.headings), len(export.headings))
    export.headings = {role: export.headings[role] for role in roles}


SIDES = (sides_in_words, sides_by_value, sides_in_columns, sides_in_sections)
# In the order in which they are applied. Of those in one tuple, one at most is.
SOUND = (
    (values,), (notional_is_value,), (extra_columns,), SIDES, (in_thousands,), (sections,),
    (labelled_subtotals,), (grand_total,), (blank_rows,), (titles_and_footer,), (other_headings,), (as_text,),
    (shuffled_columns,),
)  # fmt: skip
MURKY = (
    (values,), (notional_is_value,), (extra_columns,), (*SIDES, sides_in_unknown_words),
    (in_thousands, in_thousands_by_heading, scale_in_a_footer), (sections,),
    (labelled_subtotals, unlabelled_subtotals), (grand_total,), (cash,), (no_prices,),
    (merged_lot, blank_cell), (position_above_its_lots, two_snapshots, stranger, foreign_cash),
    (blank_rows,), (titles_and_footer,), (other_headings,), (as_text,), (shuffled_columns,),
)  # fmt: skip


def disguised(seed, steps):
    """The cells, the true value and DV01, the same summed without signs, and the disguises' names."""
    draw = random.Random(seed)
    book = drawn_book(draw, has_shorts=draw.random() < 0.7)
    export, chosen = Export.of(book, draw), [draw.choice(it) for it in steps if draw.random() < 0.4]
    for disguise in chosen:
        disguise(export)
    figures = [(it.value, it.dv01) for it in book] + [(export.cash, 0)]
    net, gross = ([sum(map(size, it)) for it in zip(*figures, strict=True)] for size in (float, abs))
    return export.cells(), net, gross, [it.__name__ for it in chosen]
