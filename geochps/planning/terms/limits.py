"""How far a site may serve: no farther than `max_trip`, nor than a shift goes there and back."""

from typing import NamedTuple

import numpy as np

from geochps.planning.study.routing import Metric, nearest_sites
from geochps.planning.study.street_graph import TIME
from geochps.planning.study.study import Study
from geochps.solver.objectives import OBJECTIVES

THERE_AND_BACK = Metric(TIME, "round-trip")
_FOR_TURNS = 1.5  # a route by way of a node may have to go round there


class Limit(NamedTuple):
    option: str
    metric: Metric
    longest: float


def shift_limits(study: Study) -> list[Limit]:
    """Empty where no trip comes near the shift, as in a city, or the search can keep no limit."""
    tours, searching = study.request.touring.tours, study.request.searching
    can_keep = "max_trip" in OBJECTIVES[searching.objective].terms and searching.method == "hybrid"
    if not (tours and tours.shift_s and can_keep):
        return []
    # No round trip is longer than two by way of one node.
    hub = study.candidates.node[:1]
    longest = study.routing.costs(THERE_AND_BACK).widened(tours.shift_s) - tours.stop_time_s
    places = study.routing.supply(TIME).places(
        np.append(study.existing.node, study.candidates.node)
    )
    legs = study.routing.costs(THERE_AND_BACK), study.routing.to(*places, THERE_AND_BACK)
    farthest = sum(nearest_sites(costs, hub).cost.max() for costs in legs)
    return [] if _FOR_TURNS * farthest <= longest else [Limit("shift", THERE_AND_BACK, longest)]
