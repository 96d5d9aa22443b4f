"""Which site serves a street. Only demand is allocated, so a street follows the demand near it."""

from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from geochps.arrays import Floats, Ints, least_of_each
from geochps.planning.judge.assessment import Assessment
from geochps.planning.study.routing import Metric, nearest_sites


class StreetService(NamedTuple):
    site: Ints  # -1 for none
    cost: Floats
    reach: Floats  # the same trip, in the measure of `within`


def street_service(plan: Assessment, segment: Ints, fraction: Floats) -> StreetService:
    """A place keeps its nearest site, unless that site passes demand on. Then the place goes where
    the closest demand point goes, among those that have the same nearest site."""
    question, lines, sites = plan.question, plan.lines, np.flatnonzero(plan.is_open)
    routing = question.study.routing
    found, least = nearest_sites(
        routing.to(segment, fraction, question.steering), plan.nodes[sites]
    )
    nearest = np.append(sites, -1)[found]
    site = nearest.copy()
    if (plan.nearest != lines.facility).any():
        _follow_demand(plan, segment, fraction, site)

    @cache
    def trips(metric: Metric) -> Floats:
        cost = least.copy()
        is_known = (site < 0) | ((site == nearest) & (metric == question.steering))
        for taking in np.unique(site[~is_known]):
            moved = np.flatnonzero((site == taking) & ~is_known)
            costs = routing.to(segment[moved], fraction[moved], metric)
            cost[moved] = nearest_sites(costs, plan.nodes[[taking]]).cost
        return cost

    return StreetService(site, trips(question.shown), trips(question.of_reach))


def _follow_demand(plan: Assessment, segment: Ints, fraction: Floats, site: Ints) -> None:
    study, lines, nearest = plan.question.study, plan.lines, site.copy()
    main = least_of_each(lines.point, -lines.share)
    nearest_site, given = plan.nearest[main], lines.facility[main]
    xy = study.projection.to_xy(study.demand.points.lonlat[study.demand.served][lines.point[main]])
    for passing in np.unique(nearest_site[nearest_site != given]):
        points = np.flatnonzero(nearest_site == passing)
        points = points[np.unique(xy[points] @ [1, 1j], return_index=True)[1]]
        around = np.flatnonzero(nearest == passing)
        streets = study.streets.geometry[segment[around]]
        spots = shapely.line_interpolate_point(streets, fraction[around], normalized=True)
        site[around] = given[points[KDTree(xy[points]).query(shapely.get_coordinates(spots))[1]]]
