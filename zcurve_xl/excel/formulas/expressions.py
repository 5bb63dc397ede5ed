"""The parts of formulas that the LAMBDAs and the ordinary formulas share.

Excel takes the name tau1 for a cell's address, so it is tau_1.
"""

from __future__ import annotations

from zcurve_xl.cells.dates import SERIALS
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.options import Options
from zcurve_xl.options.fit import METHODS

PARAMETER_NAMES = {name: name.replace("tau", "tau_") for name in PARAMETERS}
# Nearer to 0, a zero rate is mostly rounding error, and its limit is the forward rate.
INSTANT = "0.000001"
# In years, so that rounding cannot put a time on the wrong side of a knot.
SLACK = "0.000000001"


def svensson_spot(t: str, second_decay: str = "") -> str:
    """`second_decay` is a factor with its *: 2* in the adjusted model."""
    slope, second = (f"(1-EXP(-{t}/{tau}))/({t}/{tau})" for tau in ("tau_1", "tau_2"))
    return (
        f"beta0+beta1*{slope}+beta2*({slope}-EXP(-{t}/tau_1))+beta3*({second}-EXP(-{second_decay}{t}/tau_2))"
    )


def svensson_forward(t: str, second_decay: str = "") -> str:
    second = f"{t}/tau_2*EXP(-{t}/tau_2)"
    if second_decay:
        second = f"(EXP(-{t}/tau_2)+({second_decay}{t}/tau_2-1)*EXP(-{second_decay}{t}/tau_2))"
    return f"beta0+(beta1+beta2*{t}/tau_1)*EXP(-{t}/tau_1)+beta3*{second}"


def cubic(x: str, slope: str, bend: str, twist: str) -> str:
    """Its rise over x, from its three derivatives at 0."""
    return f"{x}*({slope}+{x}*({bend}/2+{x}*{twist}/6))"


def cubic_slope(x: str, slope: str, bend: str, twist: str) -> str:
    return f"({slope}+{x}*({bend}+{x}*{twist}/2))"


def bend_and_twist(first: str, mean: str, last: str, length: str) -> tuple[str, str]:
    """Of the cubic that has these slopes at its start, on average and at its end."""
    return f"(6*{mean}-4*{first}-2*{last})/{length}", f"6*({first}+{last}-2*{mean})/{length}^2"


def kruger(before: str, after: str) -> str:
    """The forward rate at a node of a monotone curve, from the mean forward rates on either side."""
    return f"IF({before}*{after}>0,2*{before}*{after}/({before}+{after}),0)"


def tail_growth(years: str, first: str, ultimate: str, alpha: str) -> str:
    """An extension's forward rate, summed over so many years from its start."""
    return f"({ultimate}*{years}-LN(1+({ultimate}-{first})*(1-EXP(-{alpha}*{years}))/{alpha}))"


def tail_forward(years: str, first: str, ultimate: str, alpha: str) -> str:
    gap, decay = f"({ultimate}-{first})", f"EXP(-{alpha}*{years})"
    return f"{ultimate}-{gap}*{decay}/EXP(LN(1+{gap}*(1-{decay})/{alpha}))"


def wilson(t: str, node: str, alpha: str) -> str:
    """EIOPA's H. ABS stands in for MIN and MAX, so that either time may be a range.

    Some spreadsheets take EXP of a range only in an array formula, so powers stand in for that.
    """
    apart, total = f"ABS({t}-{node})", f"({t}+{node})"
    return f"({alpha}*({total}-{apart})+EXP(-{alpha})^{total}-EXP(-{alpha})^{apart})/2"


def wilson_slope(t: str, node: str, alpha: str) -> str:
    """Its derivative in t."""
    closing = f"(2*({node}>{t})-1)*(1-EXP(-{alpha})^ABS({t}-{node}))"
    return f"{alpha}*(1-EXP(-{alpha})^({t}+{node})+{closing})/2"


def is_date(m: str) -> str:
    """Of a number."""
    return f"AND({m}>={SERIALS[0]},{m}<={SERIALS[1]})"


def years(m: str, settlement: str) -> str:
    """Of a number, a date or a tenor such as 6M. Below zero if the date is past."""
    to_date = f"IF(N({settlement})>0,(INT({m})-{settlement})/365,#VALUE!)"
    tenor = f'VALUE(LEFT({m},LEN({m})-1))*CHOOSE(FIND(UPPER(RIGHT({m},1)),"DWMY"),1/365,7/365,1/12,1)'
    return f"IF(ISNUMBER({m}),IF({is_date(m)},{to_date},{m}),{tenor})"


def ends_at_longest(options: str) -> str:
    """Whether the block's options forbid reading the curve beyond the longest bond."""

    def has(text: str) -> str:
        return f'ISNUMBER(SEARCH("{text}",{options}))'

    by_method = [
        f"AND({has(f'method={name}')},NOT({has('extrapolate=')}))"
        for name, recipe in METHODS.items()
        if Options.read(recipe).get("extrapolate") is False
    ]
    return f"OR({','.join([has(f'extrapolate={start}') for start in ('f', 'n', 'of', '0')] + by_method)})"
