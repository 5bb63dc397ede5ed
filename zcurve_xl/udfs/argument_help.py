"""The help for arguments that several functions share."""

PARAMS = (
    "The whole block from NSS_FIT, a row of a history, or 4 or 6 numbers: the betas (as decimals or "
    "percent), then the taus. Six numbers are read as Svensson's, so an adjusted or smooth curve needs its "
    "whole block."
)
TABLE = "The bonds or rates with their header row, such as id, maturity, coupon, price."
DATED_TABLE = "Bonds with a date column, or rates with a row for each date and a column for each tenor."
SETTLEMENT = "The settlement date. Not needed if the table has one, or gives maturities in years."
OPTIONS = 'A text such as "model=ns; objective=price", or two columns of names and values.'
M = 'Years, a date or a tenor such as "6M". One cell or a range.'
COMPOUNDING = (
    "continuous (the default), annual, semiannual, quarterly, monthly or simple; "
    "or ACT/360 or ACT/365F for a money-market rate."
)
DATES = "When each payment falls due: dates, years from settlement, or tenors."
AMOUNTS = "The payments, one for each date."
SPREAD = "Basis points added to the continuously compounded zero rates."
COUPON = (
    "The annual coupon: 3.5% or 3.5. A % format or the option units=percent or units=decimal settles which. "
    "Otherwise a number under 0.2 is a decimal, or is refused if in doubt: 0.1 is 10%, so write 0.1% as "
    '"0.1%".'
)
FREQUENCY = (
    "Coupons a year. The default is the commonest among the curve's bonds, or else 2. "
    "NSS_PAR's is always 2, so give both the same."
)
PRICE_OPTIONS = (
    'Such as "settlement=2026-03-31". A later settlement alone leaves the curve unchanged, so it is not the '
    "forward price: add forward=true for that. Also market, day_count and units."
)
KEY_TENORS = "The key rates' maturities. The default runs from 3 months to 30 years."
KEY_RATES = '"key_rates=par" shifts par yields, as screens do, instead of zero rates.'
PRICES = "A table of the market's bonds, from which a holding takes what it lacks, by its ISIN, id or name."
