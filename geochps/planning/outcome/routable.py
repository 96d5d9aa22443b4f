"""What it takes to work out a plan's trips again with other sites, as the map's "What if" does."""

from typing import NamedTuple

import numpy as np

from geochps.arrays import Floats, Ints
from geochps.network.routing.turns import TurnGraph
from geochps.network.streets import Streets
from geochps.planning.judge.assessment import Assessment
from geochps.planning.study.centrelines import Shapes

_LEGS = {"from-site": ("out",), "to-site": ("back",), "round-trip": ("out", "back")}


class Routable(NamedTuple):
    """The segments of `streets` are the rows of the result's `streets`."""

    streets: Streets
    whole: Floats  # (segments, 2): the cost from tail to head, and back; inf where forbidden
    out: TurnGraph | None  # from a site or a supply point
    back: TurnGraph | None  # to a site, on the reversed streets
    legs: tuple[str, ...]  # which of those two make up a trip

    # The served demand.
    segment: Ints
    fraction: Floats
    weight: Floats
    load: Floats

    site_nodes: dict[str, int]  # by label
    supply_nodes: Ints
    candidate_nodes: Ints
    listed_candidates: Floats | None  # their longitudes and latitudes, if the user listed them
    excluded: Shapes


def routable(plan: Assessment) -> Routable:
    study = plan.question.study
    layers, streets, candidates = study.inputs.layers, study.streets, study.candidates.node
    out, back = plan.question.graph.legs("round-trip")
    legs = _LEGS[study.request.trips.direction]
    listed = None
    if "candidates" in layers:
        listed = study.projection.to_lonlat(streets.node_xy[candidates])
    return Routable(
        streets=streets,
        whole=out.whole,
        out=out.turns if "out" in legs or len(plan.question.supply.points) else None,
        back=back.turns if "back" in legs else None,
        legs=legs,
        segment=study.demand.segment,
        fraction=study.demand.fraction,
        weight=plan.question.weights,
        load=plan.question.loads,
        site_nodes=dict(zip(plan.labels, plan.nodes.tolist(), strict=False)),
        supply_nodes=plan.question.supply.points.node,
        candidate_nodes=candidates,
        listed_candidates=listed,
        excluded=np.array(layers["exclude"].geometry if "exclude" in layers else [], object),
    )
