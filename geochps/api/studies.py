"""Choose, sweep and score sites on real streets."""

from geochps.api.keywords import taking
from geochps.api.plans import Plan, Sweep
from geochps.errors import InputError
from geochps.options import as_tuple, declared, keywords_of
from geochps.planning.jobs import run_evaluate, run_site, run_sweep
from geochps.planning.option_groups.signatures import (
    EvaluateArguments,
    SiteArguments,
    SweepArguments,
)
from geochps.planning.request import Request, StudyOptions
from geochps.text.amounts import units_typed
from geochps.text.ranges import parse_ranges

_WITH_TRIPS = ("TRIP", "GOAL", "PRICE")  # The first that has a unit shows the reader's own.


@taking(SiteArguments)
def site(given: SiteArguments) -> Plan:
    """Choose p new sites, given those that exist.

    A (Geo)DataFrame can stand for any file, and an osmnx graph for the network. An input that
    cannot be used raises InputError, whose message says why and what to do.
    """
    return Plan(run_site(_request(given), given.p))


@taking(SweepArguments)
def sweep(given: SweepArguments) -> Sweep:
    """Make a plan for each number of new sites, weight column and seed, routing only once.

    `p` may be any iterable, such as range(1, 11). Inputs and errors are as for `site`.
    """
    if given.p is None:
        raise InputError("Say which numbers of new sites to try, as in `p=1-10`.")
    sizes = parse_ranges(given.p, "`p`") if isinstance(given.p, str) else as_tuple(given.p)
    return Sweep(run_sweep(_request(given), sizes, target=given.target, scheduler=given.scheduler))


@taking(EvaluateArguments)
def evaluate(given: EvaluateArguments) -> Plan:
    """Score your own sites, and compare them with the best plan that has as many.

    The comparison is in the plan's summary["evaluation"]. Inputs and errors are as for `site`.
    """
    return Plan(run_evaluate(_request(given), given.proposed))


def _request(given: StudyOptions) -> Request:
    keywords = keywords_of(given, StudyOptions)
    options = list(declared(type(given)))
    typed = (
        units_typed(value)
        for kind in _WITH_TRIPS
        for each in options
        if each.option.metavar == kind
        for value in as_tuple(getattr(given, each.name))
    )
    if given.units is None and next(filter(None, typed), None) == "mi":
        keywords["units"] = "mi"
    return Request.of(**keywords)
