"""Read a request's layers and streets."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from geochps.inputs import Gazetteer, Layer, is_raster, read_layer
from geochps.inputs.read_options import Role
from geochps.inputs.size_table import SizeTable, read_sizes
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
    sizes: SizeTable | None = None
    working_folder: Path = field(default_factory=Path.cwd)  # of the request's relative paths

    def with_sizes(self, request: Request) -> "Inputs":
        paths = [x for x in [request.capacity.sizes] if isinstance(x, Path)]
        return replace(self, sizes=_sizes(request), paths=(*self.paths, *paths))


def _sizes(request: Request) -> SizeTable | None:
    source = request.capacity.sizes
    return None if source is None else read_sizes(source, request.reading, request.keywords)


def load_inputs(
    request: Request, stopwatch: Stopwatch, proposed: Source = None, *, builds: bool
) -> Inputs:
    """Layers come first, so that a fault in one is found before streets are fetched."""
    files = InputFiles(request, stopwatch, proposed, builds=builds)
    return files.on(*shared_streets([files], stopwatch))


def shared_streets(
    inputs: Sequence["InputFiles"], stopwatch: Stopwatch
) -> tuple[Streets, tuple[str, ...]]:
    """Those that the first asks for. A download goes round the places of them all."""
    placed = [x for each in inputs for role, x in each.layers.items() if role != "exclude"]
    with stopwatch.stage("streets", "Loading the streets"):
        return study_streets(inputs[0].request, placed)


class InputFiles:
    """A request's layers, read before its streets. `like` has read the same demand."""

    def __init__(
        self,
        request: Request,
        stopwatch: Stopwatch,
        proposed: Source = None,
        *,
        builds: bool,
        like: "InputFiles | None" = None,
    ) -> None:
        self.request, self._stopwatch, self._builds = request, stopwatch, builds
        files, options = request.sources, request.reading
        sources: dict[Role, Source] = {
            "existing": files.existing,
            "candidates": files.candidates,
            "exclude": files.exclude,
            "proposed": as_source(proposed),
            "supply": request.money.supply,
        }
        given = [*request.keywords.values(), sources["proposed"]]
        self._paths = tuple(source.absolute() for source in given if isinstance(source, Path))
        self._gazetteer: Gazetteer | None = like._gazetteer if like else None
        if files.locations is not None and not like:
            self._gazetteer = Gazetteer(files.locations, options)
        read = partial(read_layer, options=options, gazetteer=self._gazetteer)
        labels = ("served_by_column", "customer_column")
        self._read_demand = partial(
            read,
            files.demand,
            "demand",
            weight=request.weighing.columns,
            quantities={"load": request.capacity.load},
            labels={name: request.keywords[name] for name in labels},
        )
        streets_are_named = files.network is not None or files.place is not None
        needs_window = streets_are_named and is_raster(files.demand)
        self.layers: dict[Role, Layer] = {}
        layers = self.layers
        with stopwatch.stage("read", "Reading the inputs"):
            self._sizes = _sizes(request)
            if not needs_window:
                layers["demand"] = like.layers["demand"] if like else self._read_demand()
            for role, source in sources.items():
                if source is not None:
                    layers[role] = read(source, role, quantities=columns_wanted(request, role))
            if not {"proposed", "candidates"} <= layers.keys():  # or the plots may yet give terms
                check_terms(request, layers, self._sizes, builds=builds)

    def on(self, streets: Streets, line_warnings: tuple[str, ...]) -> Inputs:
        layers = dict(self.layers)
        if "demand" not in layers:
            with self._stopwatch.stage("read", "Reading the raster"):
                window = widened(streets.bounds, self.request.weighing.max_snap_m)
                layers["demand"] = self._read_demand(window=window)
        layer_warnings = [warning for layer in layers.values() for warning in layer.warnings]
        layer_warnings += self._gazetteer.warnings() if self._gazetteer else []
        warnings = (*layer_warnings, *line_warnings, *streets.warnings)
        return Inputs(streets, layers, self._builds, warnings, self._paths, self._sizes)
