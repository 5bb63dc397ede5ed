from tests.histories.conftest import zcurve

__all__ = ["zcurve"]
