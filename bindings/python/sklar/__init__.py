"""Which model of volatility and dependence do your data support, and how sure is that?

Every command of the `sklar` command line is a function here, whose keywords are its flags with `_` for `-`:

    prices = sklar.example_data()[["PLN", "HUF"]]
    run = sklar.compare(prices, copula=["t", "t+dcc"])
    run.table
    run.risk(level=0.01)
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from . import _engine

__version__ = _engine.VERSION

if TYPE_CHECKING:
    from ._public import *
else:
    # The `sklar` command passes through this file, and must not wait for pandas to load.
    def __getattr__(name: str) -> object:
        if name == "__all__" or (not name.startswith("_") and name in __dir__()):
            return globals().setdefault(name, getattr(_import_module("._public", __name__), name))
        raise AttributeError(f"module 'sklar' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*_import_module("._public", __name__).__all__, "__version__"]
