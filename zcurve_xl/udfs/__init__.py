"""The worksheet functions. Each takes what xlwings passes: one value, or a list of rows.

The first formula waits for every import. So all but NSS_FIT import their code when called.
"""

# In the order of the help and the reference.
# ruff: noqa: F403, I001
from zcurve_xl.udfs.fitting import *
from zcurve_xl.udfs.rates import *
from zcurve_xl.udfs.bonds import *
from zcurve_xl.udfs.one_bond import *
from zcurve_xl.udfs.books import *
from zcurve_xl.udfs.histories import *
from zcurve_xl.udfs.expectations import *
from zcurve_xl.udfs.why import *
