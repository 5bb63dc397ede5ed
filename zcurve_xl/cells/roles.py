"""What a column can hold. Each role has an option, such as price_column, that gives it to a column."""

from __future__ import annotations

from enum import StrEnum, auto

NONE = "none"
"""In a column's option: no column has that role."""


class Role(StrEnum):
    ID = auto()
    ISIN = auto()
    CUSIP = auto()
    NAME = auto()
    TYPE = auto()
    COUNTRY = auto()
    ISSUER = auto()
    CURRENCY = auto()
    SERIES = auto()
    SETTLEMENT = auto()
    TRADE_DATE = auto()
    DATE = auto()
    LAG = auto()
    MATURITY = auto()
    COUPON = auto()
    FREQUENCY = auto()
    DAY_COUNT = auto()
    ISSUE = auto()
    START = auto()
    FIRST_COUPON = auto()
    LAST_COUPON = auto()
    REDEMPTION = auto()
    PRICE = auto()
    BID = auto()
    ASK = auto()
    DIRTY = auto()
    ACCRUED = auto()
    YIELD = auto()
    BID_YIELD = auto()
    ASK_YIELD = auto()
    DISCOUNT = auto()
    DISCOUNT_FACTOR = auto()
    ZERO = auto()
    PAR = auto()
    SWAP = auto()
    FORWARD = auto()
    RATE = auto()
    PAYMENT_DATE = auto()
    AMOUNT = auto()
    INDEX_RATIO = auto()
    NOMINAL = auto()
    VALUE = auto()
    SIDE = auto()
    WEIGHT = auto()
    USE = auto()
