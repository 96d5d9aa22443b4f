"""Existing, proposed and candidate sites as nodes of the streets."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pandas import DataFrame, concat

from geochps.arrays import Bools, Floats, Ints
from geochps.errors import InputError
from geochps.inputs import Layer, as_labels, explain_misplaced
from geochps.inputs.meaning.ids import Texts
from geochps.network.snapping import split
from geochps.network.streets import Streets
from geochps.planning.request import SITE_AMOUNTS
from geochps.planning.study.attaching import SnapLimit, cut_off_text, snap_places, too_far_text
from geochps.planning.study.centrelines import Projection, inner_points


@dataclass(frozen=True, eq=False)
class Sites:
    node: Ints
    ids: Texts
    names: Texts
    snap_m: Floats
    spot: NDArray[np.inexact]  # its own x and y, off the street; NaN where that is its node
    place: Ints  # its position among all the places of the candidates, or -1
    may_enlarge: Bools  # an existing site, if one stands at its place
    size: Ints  # the one that a proposal gives it, or -1
    amounts: DataFrame  # a column for each of SITE_AMOUNTS: NaN until those with none get one
    columns: DataFrame  # the user's own, indexed by position in their layer

    @classmethod
    def of_nodes(cls, streets: Streets, node: Ints) -> "Sites":
        ids = streets.node_id[node].astype(str).astype(object)
        names = np.full(len(node), "", dtype=object)
        none = DataFrame(np.nan, range(len(node)), list(SITE_AMOUNTS))
        return cls._of(node, ids, names, np.zeros(len(node)), none, none[[]])

    @classmethod
    def of_rows(cls, layer: Layer, row: Ints, node: Ints, snap_m: Floats) -> "Sites":
        amounts, columns = cls.amounts_of(layer).iloc[row], layer.columns.iloc[row]
        return cls._of(node, layer.ids[row], layer.names[row], snap_m, amounts, columns)

    @classmethod
    def _of(
        cls, node: Ints, ids: Texts, names: Texts, snap_m: Floats, *tables: DataFrame
    ) -> "Sites":
        spot, none = np.full(len(node), np.nan, dtype=complex), np.full(len(node), -1)
        return cls(node, ids, names, snap_m, spot, none, none >= 0, none, *tables)

    @staticmethod
    def amounts_of(layer: Layer) -> DataFrame:
        given = {name: layer.quantities.get(f"{name}_column", np.nan) for name in SITE_AMOUNTS}
        return DataFrame(given, range(len(layer.ids)))

    def amount(self, name: str) -> Floats:
        return self.amounts[name].to_numpy(float)

    def __len__(self) -> int:
        return len(self.node)

    def take(self, positions: Ints) -> "Sites":
        return Sites(*(field.take(positions) for field in vars(self).values()))

    def positions(self, nodes: Ints) -> Ints:
        """Where each of `nodes` first occurs."""
        distinct, first = np.unique(self.node, return_index=True)
        return first[np.searchsorted(distinct, nodes)]

    def repeats(self, taken: Ints) -> Bools:
        """Which places are at one of the nodes `taken`, or at the node of an earlier place."""
        return np.isin(self.node, taken) | (self.positions(self.node) != np.arange(len(self)))

    def called(self, text: str) -> Bools:
        """Of existing sites, those with this id; failing that, this name; or else this label."""
        if (found := matching(text, self.ids, self.names)).any():
            return found
        return np.array([letters(position) == text for position in range(len(self))], dtype=bool)

    def followed_by(self, other: "Sites") -> "Sites":
        """Both lists, without the user's columns."""
        *arrays, amounts, _ = zip(vars(self).values(), vars(other).values(), strict=True)
        both = concat(amounts, ignore_index=True)
        fields: list[Any] = [*map(np.concatenate, arrays), both, both[[]]]
        return Sites(*fields)


def matching(text: str, *columns: Texts) -> Bools:
    """The rows that have this text, in the first column that has it at all.

    Case counts only where it tells two apart.
    """
    known = [names for column in columns for names in (column, as_labels(column))]
    for fold in (str, str.casefold):
        for names in known:
            if text and any(match := [fold(name) == fold(text) for name in names]):
                return np.array(match)
    return np.zeros(len(columns[0]), dtype=bool)


def each_name(typed: Iterable[str], is_known: Callable[[str], object]) -> Iterator[str]:
    """What is typed may be a list with commas, or a name that has one."""
    for text in typed:
        yield from filter(
            None, map(str.strip, [text] if is_known(text.strip()) else text.split(","))
        )


def attach_sites(layer: Layer | None, streets: Streets, limit: SnapLimit) -> tuple[Streets, Sites]:
    """Make a node for every row. A site cannot be left out, so one that is too far is an error."""
    if layer is None or not len(layer.ids):
        return streets, Sites.of_nodes(streets, np.empty(0, np.intp))
    lonlat = inner_points(layer.geometry.to_numpy())
    found = snap_places(streets, lonlat)
    far = np.flatnonzero(found.distance_m > limit.metres)
    if len(cut_off := far[found.cut_off[far]]):
        raise InputError(
            f"{cut_off_text(layer, cut_off, streets)}, and over {limit} from any that "
            "they can. Mend the streets if they are wrong, drop the site, or raise `max_snap`."
        )
    if len(far):
        nearest_m = found.distance_m[far].min()
        distance = (
            f" (the nearest is {limit.length_text(nearest_m)} away)"
            if np.isfinite(nearest_m)
            else ""
        )
        raise InputError(
            f"{too_far_text(layer, far, streets, limit)}{distance}. "
            + explain_misplaced(layer, far, streets.bounds, limit.unit)
        )
    streets, node = split(streets, found)
    sites = Sites.of_rows(layer, np.arange(len(node)), node, found.distance_m)
    return streets, replace(sites, spot=Projection(streets).to_xy(lonlat) @ [1, 1j])


def letters(position: int) -> str:
    """An existing site's label: A to Z, then AA, as spreadsheets name their columns."""
    rounds, letter = divmod(position, 26)
    return (letters(rounds - 1) if rounds else "") + chr(ord("A") + letter)
