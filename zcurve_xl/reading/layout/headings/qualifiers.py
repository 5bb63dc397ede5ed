"""Words that qualify a heading, written as `cells.languages` writes the headings themselves."""

from zcurve_xl.cells.roles import Role

ABBREVIATIONS = {
    "mrkt": "market", "mkt": "market", "prc": "price", "pr": "price", "cln": "clean", "cls": "close",
    "dt": "date", "mat": "maturity", "mty": "maturity", "matur": "maturity", "yld": "yield", "cpn": "coupon",
    "rt": "rate", "accr": "accrued", "int": "interest", "sec": "security", "stl": "settle",
}  # fmt: skip
HOLDINGS = "facevalue face faceamount quantity qty paramount parvalue"
"""Beside a curve these head the nominal, unless they only say that prices are per 100 or 1,000."""
HOLDING_WORDS = (
    "nominal notional face par position holding quantity qty units shares nennwert nominale nominalwert "
    "bestand nevertek"
)
"""So does a longer heading with one of these, and none of the next."""
NOT_HOLDING_WORDS = "% price yield rate coupon market weight outstanding issued id date"
# These name a role only where no other column does, and only if the cells agree.
LAST_RESORTS = {
    Role.MATURITY: "t m tau time horizon yrs yr",
    Role.COUPON: "c",
    Role.PRICE: "p mark mtm closing latest",
    Role.YIELD: "y",
    Role.RATE: "r market mkt actual observed observada observado value values valeur valore valor wert varde",
}
# Beside a word for a rate, these say which quote it is. They do not make it a price.
QUOTE_WORDS = "mid last close quote px dernier cloture ultimo chiusura cierre"
# Beside another column of rates, one with these is not the nominal curve.
REAL_WORDS = "real ipca inflation implicita breakeven"
# A heading with one of these holds a model's output, so any other column for its role comes first.
MODEL_WORDS = (
    "model modelo modell fitted fit ns nss nelson svensson estimated estimate estimada estimado stimato "
    "predicted theoretical calculated interpolated"
)
# One with these holds an earlier price, and comes as late.
EARLIER_WORDS = "opening ago yesterday prior"
