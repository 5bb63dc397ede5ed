"""The named LAMBDAs. They read the model from the block, so the same ones serve every curve."""

from __future__ import annotations

from zcurve_xl.arguments.block import DERIVED, FORMAT
from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.excel.formulas import expressions
from zcurve_xl.excel.formulas.expressions import INSTANT, SLACK
from zcurve_xl.excel.formulas.model_lambdas import MODELS
from zcurve_xl.excel.formulas.notation import Lambda, entry, let

_ANNUAL_MARKETS = ",".join(code for code, market in MARKETS.items() if market.frequency == 1)


def _at_each_maturity(result: str, **steps: str) -> str:
    at_one = let(result, t="ZCX.YEARS(params,cell)", **steps)
    return f'MAP(m,m="",LAMBDA(cell,is_blank,IF(is_blank,"",{at_one})))'


def _or_default(argument: str, default: str) -> str:
    return f"IF(ISOMITTED({argument}),{default},IF(LEN({argument})=0,{default},{argument}))"


def _compounded(rate: str, term: str) -> str:
    word = _or_default("compounding", '"continuous"')
    return f"ZCX.COMPOUNDED({rate},ZCX.PERIOD({word},{term}))"


def _zero(t: str) -> str:
    return f"ZCX.RATE(params,{t},FALSE)"


PUBLIC = (
    Lambda(
        "ZC.SPOT",
        "params,m,[compounding]",
        "The zero-coupon rate to m. It compounds continuously, or else annual, semiannual, quarterly, "
        "monthly or simple.",
        _at_each_maturity(_compounded(_zero("t"), "t")),
    ),
    Lambda(
        "ZC.FWD",
        "params,m,[tenor],[compounding]",
        "The instantaneous forward rate at m or, with a tenor, the forward rate from m to m + tenor. "
        "A date as tenor is the end.",
        _at_each_maturity(
            _compounded("growth", "span"),
            given=_or_default("tenor", "0"),
            length="ZCX.YEARS(params,given)",
            span=f"IF({expressions.is_date('N(given)')},IF(length>t,length-t,#NUM!),length)",
            growth=f"IF(span<{INSTANT},ZCX.RATE(params,t+span/2,TRUE),"
            f"({_zero('t+span')}*(t+span)-{_zero('t')}*t)/span)",
        ),
    ),
    Lambda("ZC.DF", "params,m", "The discount factor.", _at_each_maturity(f"EXP(-t*{_zero('t')})")),
    Lambda(
        "ZC.PAR",
        "params,m,[frequency]",
        "The par yield, with 1, 2 (the default), 4 or 12 coupons a year, or market for the "
        "curve's own. An odd period comes first.",
        _at_each_maturity(
            "IF(t=0,zero,(1-EXP(-t*zero))/annuity)",
            per_year=f"SWITCH({_or_default('frequency', '2')},1,1,2,2,4,4,12,12,"
            '"market",ZCX.FREQUENCY(params),#VALUE!)',
            zero=_zero("t"),
            times=f"t-(SEQUENCE(MAX(1,ROUNDUP(t*per_year-{SLACK},0)))-1)/per_year",
            annuity=f"SUM(MAP(times,LAMBDA(due,MIN(due,1/per_year)*EXP(-due*{_zero('due')}))))",
        ),
    ),
)

_RATE = let(
    "IF(is_known,IF(is_beyond,NA(),"
    "IF(is_derived,ZCX.DERIVED(params,t,at_once),ZCX.FITTED(params,model,t,at_once))),#VALUE!)",
    model=entry("model"),
    is_derived=f"""OR({",".join(f'model="{it}"' for it in DERIVED)})""",
    is_known=f'AND({entry("units")}="decimal",{entry("format")}<={FORMAT})',
    options=entry("options"),
    is_beyond=f"IF({expressions.ends_at_longest('options')},t>{entry('longest')}+{SLACK},FALSE)",
    at_once=f"OR(is_forward,t<{INSTANT})",
)

HELPERS = (
    Lambda(
        "ZCX.RATE",
        "params,t,is_forward",
        "The zero rate or the instantaneous forward rate at t years, continuously compounded, by the "
        "block's model. #N/A beyond the longest bond if the fit had extrapolate=false.",
        _RATE,
    ),
    *MODELS,
    Lambda(
        "ZCX.YEARS",
        "params,m",
        'Years from a number, a tenor such as "6M", or a date: the days from settlement over 365.',
        let("IF(t<0,#NUM!,t)", t=expressions.years("m", entry("settlement"))),
    ),
    Lambda(
        "ZCX.FREQUENCY",
        "params",
        "The commonest frequency among the curve's instruments, or else that of its market's bonds.",
        let(
            f'IF(own>0,own,IF(ISNUMBER(FIND(","&{entry("market")}&",",",{_ANNUAL_MARKETS},")),1,2))',
            own='ZCX.NUMBER(params,"frequency")',
        ),
    ),
    Lambda(
        "ZCX.PERIOD",
        "compounding,t",
        "The years between compounding dates.",
        'SWITCH(compounding,"continuous",0,"annual",1,"semiannual",1/2,"quarterly",1/4,"monthly",1/12,'
        '"simple",t,#VALUE!)',
    ),
    Lambda(
        "ZCX.COMPOUNDED",
        "growth,period",
        "A continuously compounded rate under that compounding.",
        "IF(period>0,(EXP(growth*period)-1)/period,growth)",
    ),
    Lambda("ZCX.ENTRY", "params,name", "The block's value for a name.", "VLOOKUP(name,params,2,FALSE)"),
    Lambda(
        "ZCX.NUMBER",
        "params,name",
        "The same, with 0 for a blank.",
        let("IF(LEN(found)=0,0,found)", found="ZCX.ENTRY(params,name)"),
    ),
)
