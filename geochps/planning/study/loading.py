"""Read a request's layers and streets."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from geochps.inputs import Gazetteer, Layer, is_raster, read_layer
from geochps.inputs.read_options import Role
from geochps.network.streets import Streets
from geochps.options import as_source
from geochps.planning.request import Request, Source
from geochps.planning.stopwatch import Stopwatch
from geochps.planning.study.street_loading import study_streets, widened
from geochps.planning.terms.site_terms import check_terms, columns_wanted


@dataclass(frozen=True, eq=False)
class Inputs:
    streets: Streets
    layers: dict[Role, Layer]
    builds: bool  # whether any new site is asked for
    warnings: tuple[str, ...]
    paths: tuple[Path, ...]


def load_inputs(
    request: Request, stopwatch: Stopwatch, proposed: Source = None, *, builds: bool
) -> Inputs:
    """Layers come first, so that a fault in one is found before streets are fetched."""
    files, options = request.sources, request.reading
    sources: dict[Role, Source] = {
        "existing": files.existing,
        "candidates": files.candidates,
        "exclude": files.exclude,
        "proposed": as_source(proposed),
        "supply": request.money.supply,
    }
    gazetteer = None if files.locations is None else Gazetteer(files.locations, options)
    read = partial(read_layer, options=options, gazetteer=gazetteer)
    read_demand = partial(
        read,
        files.demand,
        "demand",
        weight=request.weighing.columns,
        quantities={"load": request.capacity.load},
        labels={name: request.keywords[name] for name in ("served_by_column", "customer_column")},
    )
    streets_are_named = files.network is not None or files.place is not None
    needs_window = streets_are_named and is_raster(files.demand)
    layers: dict[Role, Layer] = {}
    with stopwatch.stage("read", "Reading the inputs"):
        if not needs_window:
            layers["demand"] = read_demand()
        for role, source in sources.items():
            if source is not None:
                layers[role] = read(source, role, quantities=columns_wanted(request, role))
        if not {"proposed", "candidates"} <= layers.keys():  # or the plots may yet give terms
            check_terms(request, layers, builds=builds)
    with stopwatch.stage("streets", "Loading the streets"):
        streets, line_warnings = study_streets(request, layers)
    if needs_window:
        with stopwatch.stage("read", "Reading the raster"):
            window = widened(streets.bounds, request.weighing.max_snap_m)
            layers["demand"] = read_demand(window=window)
    layer_warnings = [warning for layer in layers.values() for warning in layer.warnings]
    layer_warnings += gazetteer.warnings() if gazetteer else []
    given = [files.network, files.demand, files.locations, *sources.values()]
    paths = tuple(source for source in given if isinstance(source, Path))
    warnings = (*layer_warnings, *line_warnings, *streets.warnings)
    return Inputs(streets, layers, builds, warnings, paths)
