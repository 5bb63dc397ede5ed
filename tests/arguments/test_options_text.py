"""Options survive the round trip through their text, which is how a block keeps them."""

import random

import pytest

from tests.reference import bond_table
from tests.support import as_block, fit
from zcurve_xl import udfs
from zcurve_xl.excel.selftest.known_answers import KNOWN_ANSWERS
from zcurve_xl.options import Options
from zcurve_xl.registry import FUNCTIONS

PIECES = ("Price", "par", "model", "100", "=", ";", ",", "'", '"', " ", "\n", "%", "(", "é", ":", "=ns")
FREE_TEXTS = ("price_column", "maturity_column", "coupon_column", "series")
OTHERS = {"model": "ns", "tau1": "0,5..3", "tenors": "1, 2, 5", "settlement": "15 June 2030"}


def test_any_options_survive_their_text():
    draw = random.Random(0)
    for _ in range(2000):
        headings = {it: "".join(draw.choices(PIECES, k=draw.randint(1, 6))) for it in FREE_TEXTS}
        pairs = draw.sample([*headings.items(), *OTHERS.items()], draw.randint(1, 5))
        options = Options.read([list(it) for it in pairs])
        assert Options.read(options.text) == options, options.text


@pytest.mark.parametrize("name", ["price_column", "series"])
def test_a_text_with_an_equals_sign_is_read_as_it_was_once_written(name):
    given = Options.read(f"{name}=Price par=100; model=ns").given
    assert given == {name: "Price par=100", "model": "ns"}


@pytest.mark.parametrize("stored", [None, "price_column=Price par=100"])
def test_every_function_takes_a_block_whose_price_heading_has_an_equals_sign(stored):
    header, *rows = bond_table()
    plain = fit([header, *rows])
    block = fit(
        [["Price par=100" if it == "price" else it for it in header], *rows],
        [["price_column", "Price par=100"]],
    )
    block["options"] = stored or block["options"]
    dated = {"settlement": 45366.0}
    taken = set()
    for answer in KNOWN_ANSWERS:
        names = [it.name for it in FUNCTIONS[answer.function].arguments]
        if names[:1] == ["params"]:
            function, others = getattr(udfs, answer.function), answer.arguments[1:]
            ours, usual = (function(as_block(it | dated), *others) for it in (block, plain))
            assert _first(ours) == _first(usual), answer.function
            if not str(_first(ours)).startswith("#"):
                taken.add(answer.function)
    assert {"NSS_SPOT", "NSS_PRICE", "NSS_BONDS", "NSS_SHIFT", "NSS_PV"} <= taken


def _first(result):
    return result[0][0] if isinstance(result, list) else result
