"""Where should the next warehouses go? Conditional p-median on real streets, with proof.

    plan = geochps.site("city.osm.pbf", "zones.gpkg", p=3, existing="depots.csv")
    plan.sites, plan.map(), plan.save("plan")

`sweep` makes a plan for each p, `evaluate` scores given sites, `compare` sets the options of a
study file side by side, and `solve` takes a cost matrix.
"""

import importlib as _importlib
import typing as _typing

from geochps.errors import InputError

if _typing.TYPE_CHECKING:
    from geochps.api.comparisons import Comparison, compare
    from geochps.api.plans import Plan, Sweep
    from geochps.api.studies import evaluate, site, sweep
    from geochps.solver import Solution
    from geochps.solver.matrix import solve_matrix as solve

__version__ = "0.2.0"
__all__ = [
    "Comparison",
    "InputError",
    "Plan",
    "Solution",
    "Sweep",
    "compare",
    "evaluate",
    "site",
    "solve",
    "sweep",
]

# Loaded on first use, so that the command starts at once.
_HOMES = {
    "Comparison": "geochps.api.comparisons:Comparison",
    "Plan": "geochps.api.plans:Plan",
    "Solution": "geochps.solver:Solution",
    "Sweep": "geochps.api.plans:Sweep",
    "compare": "geochps.api.comparisons:compare",
    "evaluate": "geochps.api.studies:evaluate",
    "site": "geochps.api.studies:site",
    "solve": "geochps.solver.matrix:solve_matrix",
    "sweep": "geochps.api.studies:sweep",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'geochps' has no attribute {name!r}")
    module, attribute = _HOMES[name].split(":")
    return getattr(_importlib.import_module(module), attribute)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
