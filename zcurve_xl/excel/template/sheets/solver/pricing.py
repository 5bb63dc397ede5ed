"""What the Solver sheet's three sets of parameters share."""

from __future__ import annotations

from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area

SUM_OF_SQUARES = style.number("[<1000]0.000000;0")


def spot_formula(parameters: Area, years: str, model: str = "native_model") -> str:
    """The paper's equation (2.10). The adjusted model's second hump decays twice as fast."""
    beta0, beta1, beta2, beta3, tau1, tau2 = parameters.cells()
    decay1, decay2 = f"EXP(-{years}/{tau1})", f"EXP(-{years}/{tau2})"
    hump2 = decay2 if model == "native_model" else f'{decay2}^IF({model}="adjusted",2,1)'
    return (
        f"{beta0}+({beta1}+{beta2})*(1-{decay1})/({years}/{tau1})-{beta2}*{decay1}"
        f'+IF({model}="ns",0,{beta3}*((1-{decay2})/({years}/{tau2})-{hump2}))'
    )
