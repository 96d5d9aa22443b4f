"""The demand as points on the streets, with an account of what is left out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from pandas import factorize

from geochps.arrays import Bools, Floats, Ints
from geochps.errors import InputError
from geochps.inputs import Layer, explain_misplaced
from geochps.network.snapping import Snap
from geochps.network.streets import Streets
from geochps.planning.option_groups.demand_options import DemandOptions
from geochps.planning.study.attaching import (
    SnapLimit,
    cut_off_text,
    moved_warnings,
    rows_text,
    snap_places,
    too_far_text,
)
from geochps.planning.study.street_loading import widened
from geochps.planning.study.zones import DemandPoints, demand_points

_MOST_UNSERVED_SHARE = 0.5
_CUT_OFF_CAUSE = (
    " Water with no ferry, a barrier, a closed road or a limit on lorries is in the way. "
    "Mend the streets if they are wrong, or plan for that demand on its own."
)


@dataclass(frozen=True, eq=False)
class Demand:
    layer: Layer
    points: DemandPoints
    snap_m: Floats
    moved_m: Floats  # these two as in `Snap`
    cut_off: Bools
    served: Bools
    # The served points only, in the order that the solver sees them.
    segment: Ints
    fraction: Floats
    unsplit: Streets  # on which zones are spread
    spreads_zones: bool

    @property
    def served_rows(self) -> Ints:
        return self.points.row[self.served]

    def scaled(self, factor: float | None) -> "Demand":
        if factor is None:
            return self
        weights, loads = (
            {name: factor * values for name, values in columns.items()}
            for columns in (self.layer.weights, self.layer.quantities)
        )
        return replace(self, layer=replace(self.layer, weights=weights, quantities=loads))

    def point_weights(self, column: str) -> Floats:
        return self.layer.weights[column][self.points.row] * self.points.share

    def served_weights(self, column: str) -> Floats:
        return self.point_weights(column)[self.served]

    def point_loads(self, column: str) -> Floats:
        by_row = self.layer.quantities.get("load", self.layer.weights[column])
        return by_row[self.points.row] * self.points.share

    def rows_of(self, served_points: Ints) -> str:
        """The rows that these points stand for, as the user sees them."""
        rows = np.unique(self.served_rows[served_points])
        return f"{rows_text(self.layer, rows)} of {self.layer.label}"

    def unserved_weights(self, column: str) -> Floats:
        """By row. Rows with no place at all count too."""
        return self.layer.weights[column] * self._unserved_share

    @property
    def unserved_reasons(self) -> NDArray[np.object_]:
        """By row: why it is left out, wholly or in part, or ""."""
        reasons = np.full(len(self.layer.ids), "", dtype=object)
        reasons[self.points.row[~self.served]] = "It is too far from any usable street."
        reasons[self.points.row[self.cut_off]] = "Trips cannot reach its street."
        for rows, _, remedy in self.layer.unplaced:
            reasons[rows] = f"It has no place. {remedy}"
        return reasons

    @cached_property
    def _unserved_share(self) -> Floats:
        row, share, _ = self.points
        count = len(self.layer.ids)
        lost = np.bincount(row, share * ~self.served, count)
        return np.where(np.bincount(row, self.served, count) > 0, lost, 1.0)


def attach_demand(
    options: DemandOptions, layer: Layer, unsplit: Streets, streets: Streets
) -> Demand:
    """Zones are spread on the `unsplit` streets, so that no list of sites can move the demand."""
    points = demand_points(layer.geometry.to_numpy(), unsplit, spread=options.zones == "spread")
    # Orders by the thousand may share one address.
    place, distinct = factorize(
        points.lonlat[:, 0] + 1j * points.lonlat[:, 1], use_na_sentinel=False
    )
    of_places = snap_places(streets, np.column_stack([distinct.real, distinct.imag]))
    snapped = Snap._make(column[place] for column in of_places)
    served = (snapped.distance_m <= options.max_snap_m) & ~snapped.cut_off
    segment, fraction = snapped.segment[served], snapped.fraction[served]
    return Demand(
        layer,
        points,
        snapped.distance_m,
        snapped.moved_m,
        snapped.cut_off,
        served,
        segment,
        fraction,
        unsplit,
        options.zones == "spread",
    )


def check_demand(
    options: DemandOptions, demand: Demand, column: str, streets: Streets, limit: SnapLimit
) -> list[str]:
    """Warn of the weight that is left out, and refuse to go on without most of it."""
    layer = demand.layer
    total = layer.weights[column].sum()
    unserved = demand.unserved_weights(column)
    row, has_weight = demand.points.row, demand.point_weights(column) > 0
    cut_off = np.unique(row[demand.cut_off & has_weight])
    far = np.setdiff1d(row[~demand.served & has_weight], cut_off)

    def amount(rows: Ints) -> str:
        lost = unserved[rows].sum()
        figures = [np.format_float_positional(x, 2, trim="-") for x in (lost, total)]
        return f"{lost / total:.1%} of the demand ({figures[0]} of {figures[1]})"

    faults = []
    if len(far):
        where = too_far_text(layer, far, streets, limit)
        faults.append((far, where, " " + explain_misplaced(layer, far, streets.bounds, limit.unit)))
    if len(cut_off):
        faults.append((cut_off, cut_off_text(layer, cut_off, streets), _CUT_OFF_CAUSE))
    faults += [(rows, finding, f" {remedy}") for rows, finding, remedy in layer.unplaced]
    if unserved.sum() > _MOST_UNSERVED_SHARE * total:
        raise InputError(
            "More than half of the demand is off the network. "
            + " ".join(f"{where}: {amount(rows)}.{cause}" for rows, where, cause in faults)
        )
    warnings = [f"{where}, so {amount(rows)} is left out.{cause}" for rows, where, cause in faults]
    warnings += moved_warnings(
        layer, row, demand.moved_m * (demand.served & has_weight), streets, limit
    )
    return warnings + _overhang_warnings(
        options, demand, (unserved < layer.weights[column]), streets
    )


def _overhang_warnings(
    options: DemandOptions, demand: Demand, is_counted: Bools, streets: Streets
) -> list[str]:
    """Spreading puts all of a zone's weight on the streets it has, however little they cover."""
    if options.zones != "spread":
        return []
    shapes = demand.layer.geometry.to_numpy()
    zones = np.flatnonzero(is_counted & (shapely.get_dimensions(shapes) == 2))
    covered = shapely.box(*widened(streets.bounds, options.max_snap_m))
    shapely.prepare(covered)
    zones = zones[~shapely.contains(covered, shapes[zones])]
    inside = shapely.area(shapely.intersection(shapes[zones], covered))
    zones = zones[inside < shapely.area(shapes[zones]) / 2]
    if not len(zones):
        return []
    return [
        f"{demand.layer.label}: most of the area of {rows_text(demand.layer, zones)} is beyond "
        f"the streets of {streets.label}, and all of the weight is put on the streets that are "
        "there. If people live in the rest, use streets that reach further."
    ]
