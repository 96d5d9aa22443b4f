"""What it takes to repeat a job, as the command's flags. Files are named without their folders."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Any

from geochps.options import declared
from geochps.planning.study.study import Study
from geochps.solver import GhsParameters, Search

_EVEN_IF_USUAL = ("zones", "max_snap", "mode", "cost", "direction", "objective", "method", "prove")


def flags(study: Study, **of_job: Any) -> dict[str, Any]:
    """By flag name with underscores. Flags with no value are left out."""
    request, inputs = study.request, study.inputs
    source = request.sources.network
    network = source.name if isinstance(source, Path) else inputs.streets.label
    values: dict[str, Any] = {}
    for group in request.groups:
        for each in declared(type(group)):
            value = getattr(group, each.name)
            if each.is_path:
                values[each.name] = _label(value)
            elif each.name in _EVEN_IF_USUAL or (value is not None and value != each.default):
                values[each.name] = value
    ghs, usual = values.pop("ghs", {}), asdict(GhsParameters())
    memory = request.searching.memory_bytes
    values |= {
        "network": None if request.sources.network is None else network,
        **{str(role): layer.label for role, layer in inputs.layers.items() if role != "supply"},
        **of_job,
        "crs": None if request.reading.crs is None else str(request.reading.crs),
        "layer": request.reading.layers,
        "memory": None if memory == Search.memory_bytes else f"{memory / 1e6:.12g}MB",
        **{f"ghs_{name}": x for name, x in ghs.items() if x not in (None, usual[name])},
    }
    del values["study"]  # its keys are here already
    if "proposed" in inputs.layers:
        del values["p"]
    return {flag: value for flag, value in values.items() if _is_given(value)}


def ranges_text(numbers: Sequence[int]) -> str:
    """Rising numbers as "1-5,8"."""
    steps = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in run] for _, run in steps]
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _label(source: Any) -> str | None:
    return None if source is None else source.name if isinstance(source, Path) else "table"


def _is_given(value: Any) -> bool:
    return bool(value) if isinstance(value, str | list | tuple) else value is not None
