"""The named LAMBDAs that give each model's rates."""

from __future__ import annotations

from zcurve_xl.arguments.block import COEFFICIENTS, INNER_KNOTS, MOST_SHIFT_TENORS, TAILS
from zcurve_xl.curves.exact import MOST_NODES
from zcurve_xl.curves.linear import MOST_DEGREE
from zcurve_xl.curves.nelson_siegel import FAMILY
from zcurve_xl.curves.smith_wilson import MOST_WEIGHTS, SMITH_WILSON
from zcurve_xl.curves.smooth import KNOT_COUNT
from zcurve_xl.excel.formulas import expressions
from zcurve_xl.excel.formulas.expressions import INSTANT, PARAMETER_NAMES, SLACK
from zcurve_xl.excel.formulas.notation import Lambda, entry, let

_LAST = KNOT_COUNT - 1


def _own(expression: str) -> str:
    """With variables unlike the workbook's names, which some spreadsheets would read in their place."""
    return expression.replace("beta", "b_").replace("tau_", "t_")


def _number(name: str) -> str:
    return f'ZCX.NUMBER(params,"{name}")'


def _numbered(prefix: str, most: int) -> str:
    """A function of j: the block's row of that number, or 0."""
    return f'LAMBDA(j,IF(OR(j<1,j>{most}),0,ZCX.NUMBER(params,"{prefix}"&j)))'


def _passed(knot: str, most: int) -> str:
    """How many knots lie at or before t, not counting the last."""
    return f"SUM(MAP(SEQUENCE({most - 1}),LAMBDA(j,IF({knot}(j+1)>0,IF({knot}(j)<=t+{SLACK},1,0),0))))"


_SVENSSON = let(
    "IF(period=0,IF(is_forward,forward,spot),"
    'IF(is_forward,IF(quoted="simple",forward/growth,LN(growth)/period+(forward-spot)/growth),'
    "LN(growth)/period))",
    **{_own(name): entry(row) for row, name in PARAMETER_NAMES.items()},
    decay='IF(model="adjusted",2,1)',
    forward=_own(expressions.svensson_forward("t", "decay*")),
    spot=f"IF(t<{INSTANT},forward,{_own(expressions.svensson_spot('t', 'decay*'))})",
    quoted=entry("compounding"),
    period="ZCX.PERIOD(quoted,t)",
    growth="1+spot*period",
)

_CORRECTION = let(
    "IF(is_forward,IF(t<last,height+by_log*t/(1+t),0),height*last/MAX(t,last))",
    last=entry("longest"),
    spacing=f"LN(1+last)/{_LAST}",
    place="LN(1+MIN(t,last))/spacing",
    knot=f"MIN(INT(place),{_LAST - 1})",
    past="place-knot",
    short="1-past",
    low='ZCX.ENTRY(params,"correction"&(knot+1))',
    high='ZCX.ENTRY(params,"correction"&(knot+2))',
    low_bend="ZCX.BEND(params,knot)",
    high_bend="ZCX.BEND(params,knot+1)",
    height="short*low+past*high+(low_bend*(short^3-short)+high_bend*(past^3-past))/6",
    by_log="(high-low+high_bend*(past^2/2-1/6)-low_bend*(short^2/2-1/6))/spacing",
)

# The inverse of the spline's tridiagonal matrix has this closed form, where COSH(theta) is 2.
_BEND = let(
    f"SUM(MAP(SEQUENCE({_LAST}),LAMBDA(j,pull(j)*reach(j))))*6/SINH(theta)/COSH(theta*{_LAST})",
    last=entry("longest"),
    theta="ACOSH(2)",
    y='LAMBDA(j,ZCX.ENTRY(params,"correction"&(j+1)))',
    ending=f"1+LN(1+last)/{_LAST}*(1+last)/last",
    pull=f"LAMBDA(j,IF(j<{_LAST},y(j-1)-2*y(j)+y(j+1),y(j-1)-ending*y(j)))",
    reach=f"LAMBDA(j,(1-2*MOD(knot+j,2))*SINH(theta*MIN(knot,j))*COSH(theta*({_LAST}-MAX(knot,j))))",
)

_LINEAR = let(
    "IF(is_forward,forward,(forward*(t-within)-LN(factor))/t)",
    within=f"MIN(t,{entry('longest')})",
    at='LAMBDA(is_slope,IF(model="spline",'
    "ZCX.SPLINE(params,within,is_slope),ZCX.POLYNOMIAL(params,within,is_slope)))",
    factor="1+at(FALSE)",
    forward="IF(factor>0,-at(TRUE)/factor,#NUM!)",
)

_SPLINE = let(
    "IF(is_slope,3*(high-low)/(knot(i+1)-knot(i)),mix(i,i+1,low,high))",
    knot=f'LAMBDA(j,IF(j<1,0,LET(given,IF(j>{len(INNER_KNOTS)},0,ZCX.NUMBER(params,"knot"&j)),'
    f"IF(given>0,given,{entry('longest')}))))",
    a='LAMBDA(j,IF(j<1,0,ZCX.NUMBER(params,"a"&j)))',
    mix="LAMBDA(j,k,first,second,(first*(knot(k)-t)+second*(t-knot(j)))/(knot(k)-knot(j)))",
    i=f"SUM(MAP(SEQUENCE({len(COEFFICIENTS) - 3}),LAMBDA(j,IF(knot(j)<t,1,0))))",
    middle="mix(i-1,i+2,a(i+1),a(i+2))",
    low="mix(i-1,i+1,mix(i-2,i+1,a(i),a(i+1)),middle)",
    high="mix(i,i+2,middle,mix(i,i+3,a(i+2),a(i+3)))",
)

_BEND_AND_TWIST = expressions.bend_and_twist("first", "middle", "last", "length")
_EXACT = let(
    f"IF(is_forward,{expressions.cubic_slope('x', 'first', 'bend', 'twist')},"
    f"(zero(k-1)*start+{expressions.cubic('x', 'first', 'bend', 'twist')}+last*(t-start-x))/t)",
    node=_numbered("years", MOST_NODES),
    zero='LAMBDA(j,ZCX.NUMBER(params,"zero"&MAX(j,1)))',
    mean="LAMBDA(j,(zero(j)*node(j)-zero(j-1)*node(j-1))/(node(j)-node(j-1)))",
    joint=f"LAMBDA(j,{expressions.kruger('mean(j)', 'mean(j+1)')})",
    k=f"1+{_passed('node', MOST_NODES)}",
    start="node(k-1)",
    length="node(k)-start",
    x="MIN(t-start,length)",
    middle="mean(k)",
    climb="(zero(k)-zero(k-1))/length",
    kind=f'IF(node(2)=0,"flat_forward",{entry("interpolation")})',
    first='SWITCH(kind,"flat_forward",middle,"linear",zero(k-1)+climb*start,'
    '"monotone",IF(k>1,joint(k-1),(3*middle-joint(k))/2),#VALUE!)',
    last='SWITCH(kind,"flat_forward",middle,"linear",zero(k)+climb*node(k),'
    "IF(node(k+1)>0,joint(k),(3*middle-first)/2))",
    bend=_BEND_AND_TWIST[0],
    twist=_BEND_AND_TWIST[1],
)


def _over_nodes(term: str) -> str:
    return f"SUM(MAP(SEQUENCE({MOST_WEIGHTS}),LAMBDA(j,LET(node,years(j),IF(node>0,weight(j)*{term},0)))))"


_SMITH_WILSON = let(
    f"LN(1+ultimate)-IF(is_forward,{_over_nodes(expressions.wilson_slope('t', 'node', 'speed'))}/EXP(excess),"
    "excess/t)",
    prefix=f'IF({entry("model")}="exact","","base_")',
    ultimate='ZCX.ENTRY(params,prefix&"ufr")',
    speed='ZCX.ENTRY(params,prefix&"alpha")',
    years=_numbered("years", MOST_WEIGHTS),
    weight=_numbered("weight", MOST_WEIGHTS),
    excess=f"LN(1+{_over_nodes(expressions.wilson('t', 'node', 'speed'))})",
)

_FITTED = (
    "SWITCH(model,"
    + "".join(f'"{model}",ZCX.SVENSSON(params,model,t,is_forward),' for model in FAMILY)
    + '"smooth",ZCX.SVENSSON(params,model,t,is_forward)+ZCX.CORRECTION(params,t,is_forward),'
    '"polynomial",ZCX.LINEAR(params,model,t,is_forward),"spline",ZCX.LINEAR(params,model,t,is_forward),'
    f'"exact",IF({entry("interpolation")}="{SMITH_WILSON}",ZCX.WILSON(params,t,is_forward),'
    "ZCX.EXACT(params,t,is_forward)),#VALUE!)"
)

_DERIVED = let(
    f"IF(later=0,fitted(t),IF(t<=earlier+{SLACK},fitted(t),extended))+ZCX.SHIFT(params,t,is_forward)",
    fitted=f"LAMBDA(at,ZCX.FITTED(params,{entry('base_model')},at,is_forward))",
    later=_number(TAILS[0][0]),
    earlier=f"IF({_number(TAILS[1][0])}>0,{_number(TAILS[1][0])},later)",
    first_tail='IF(earlier<later,ZCX.TAIL(params,"earlier_",MIN(t,later)-earlier,is_forward),0)',
    last_tail='ZCX.TAIL(params,"",MAX(t-later,0),is_forward)',
    extended=f"IF(is_forward,IF(t>later+{SLACK},last_tail,first_tail),"
    "(fitted(earlier)*earlier+first_tail+last_tail)/t)",
)

_TAIL_RATES = ("first", "ultimate", "alpha")
_TAIL = let(
    f"IF(is_forward,{expressions.tail_forward('span', *_TAIL_RATES)},"
    f"{expressions.tail_growth('span', *_TAIL_RATES)})",
    **{
        name: f'ZCX.NUMBER(params,prefix&"{row}")'
        for name, row in zip(_TAIL_RATES, TAILS[0][1:], strict=True)
    },
)

_SHIFT = let(
    "(size(k)+climb*(MAX(MIN(t,finish)-start,0)+IF(AND(is_forward,is_within),t,0)))/10000",
    tenor=_numbered("tenor", MOST_SHIFT_TENORS),
    size=_numbered("bp", MOST_SHIFT_TENORS),
    k=f"MAX(1,{_passed('tenor', MOST_SHIFT_TENORS)})",
    start="tenor(k)",
    finish="tenor(k+1)",
    climb="IF(finish>0,(size(k+1)-size(k))/(finish-start),0)",
    is_within=f"AND(start<=t+{SLACK},finish>t+{SLACK})",
)

MODELS = (
    Lambda("ZCX.FITTED", "params,model,t,is_forward", "The rates of a fitted curve, by its model.", _FITTED),
    Lambda(
        "ZCX.SVENSSON",
        "params,model,t,is_forward",
        "Svensson's formula. Nelson-Siegel has beta3 = 0, and the adjusted model's second hump decays twice "
        "as fast. Parameters quoted with another compounding are converted.",
        _SVENSSON,
    ),
    Lambda(
        "ZCX.CORRECTION",
        "params,t,is_forward",
        f"What model=smooth adds: a cubic spline in LN(1 + t) through {KNOT_COUNT} equally spaced knots. "
        "Beyond the longest bond it adds nothing to the forward rate.",
        _CORRECTION,
    ),
    Lambda(
        "ZCX.BEND",
        "params,knot",
        "That spline's second derivative at a knot, counted from 0: its tridiagonal equations, solved.",
        _BEND,
    ),
    Lambda(
        "ZCX.LINEAR",
        "params,model,t,is_forward",
        "The rates of a polynomial or spline discount function. The forward rate is flat beyond the longest "
        "bond.",
        _LINEAR,
    ),
    Lambda(
        "ZCX.POLYNOMIAL",
        "params,t,is_slope",
        "The discount factor less 1, or its slope: a1 t + a2 t² + …",
        f'SUM(MAP(SEQUENCE({MOST_DEGREE}),LAMBDA(j,ZCX.NUMBER(params,"a"&j)*IF(j=1,1,t^(j-1))*IF(is_slope,j,t))))',
    ),
    Lambda(
        "ZCX.SPLINE",
        "params,t,is_slope",
        "The discount factor less 1, or its slope: cubic B-splines, by de Boor's rule.",
        _SPLINE,
    ),
    Lambda(
        "ZCX.EXACT",
        "params,t,is_forward",
        "The rates of model=exact. From one node to the next, the zero rate times t is a cubic, whose slopes "
        "at both ends the interpolation gives. The forward rate is flat beyond the last node.",
        _EXACT,
    ),
    Lambda(
        "ZCX.WILSON",
        "params,t,is_forward",
        "The rates of Smith-Wilson's curve. Its discount factor is the ufr's, times 1 plus the weighted sum "
        "of Wilson's function at the nodes.",
        _SMITH_WILSON,
    ),
    Lambda(
        "ZCX.DERIVED",
        "params,t,is_forward",
        "The rates of a shifted or extended curve: the fitted curve up to its extensions, then those, and "
        "the shift on top.",
        _DERIVED,
    ),
    Lambda(
        "ZCX.TAIL",
        "params,prefix,span,is_forward",
        "An extension's forward rate span years after its start, or else its sum over those years. It runs "
        "from the first to the ultimate rate as Smith-Wilson's does.",
        _TAIL,
    ),
    Lambda(
        "ZCX.SHIFT",
        "params,t,is_forward",
        "What a shift adds to the zero or the forward rate. It runs straight between its tenors, and is flat "
        "outside them.",
        _SHIFT,
    ),
)
