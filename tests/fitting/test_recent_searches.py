"""A search that is recalled gives what a new one would."""

from tests.benchmark.inputs import generated_bonds
from tests.benchmark.timer import forget_everything
from zcurve_xl.fitting.nelson_siegel import recent
from zcurve_xl.udfs import NSS_CHECK, NSS_FIT

TABLE = generated_bonds(20)


def test_a_check_and_a_fit_of_one_table_search_once(monkeypatch):
    searches, search_all = [], recent.search_all
    monkeypatch.setattr(recent, "search_all", lambda *it: searches.append(it) or search_all(*it))
    forget_everything()
    NSS_CHECK(TABLE)
    NSS_FIT(TABLE)
    assert len(searches) == 1


def test_no_edit_gets_an_earlier_answer():
    def edited(column, rise):
        return [*TABLE[:-1], [it + rise if at == column else it for at, it in enumerate(TABLE[-1])]]

    weighted = [[*row, weight] for row, weight in zip(TABLE, ["weight", *range(1, 21)], strict=True)]
    calls = [(it, None) for it in (edited(5, 1e-6), edited(3, 0.001), weighted)]
    calls += [(TABLE, it) for it in ("objective=duration", "search=best", "model=adjusted", "tau1=2")]
    for table, options in calls:
        forget_everything()
        fresh = NSS_FIT(table, None, options)
        forget_everything()
        before = NSS_FIT(TABLE)
        assert NSS_FIT(table, None, options) == fresh != before
