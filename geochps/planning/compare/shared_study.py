"""Every option and future on one set of streets, loaded and routed once."""

from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path

from geochps.planning.compare.agenda import Agenda, Alternative
from geochps.planning.request import ASKED_AGAIN, Request
from geochps.planning.stopwatch import Stopwatch
from geochps.planning.study.demand import attach_demand
from geochps.planning.study.loading import InputFiles, shared_streets
from geochps.planning.study.routing import Routing
from geochps.planning.study.study import AttachedSites, Study, attached_sites, study_of


class SharedStudy:
    """Options that name other files or columns have sites of their own, on the same streets."""

    def __init__(self, agenda: Agenda, stopwatch: Stopwatch) -> None:
        asked = [(option, "") for option in agenda.options]
        asked += [(agenda.in_future(x, y), y.name) for y in agenda.futures for x in agenda.options]
        # The usual options choose their own sites, beside any that are proposed.
        asked += [(x._replace(proposed=None), y) for x, y in asked if not x.name]
        files: dict[Hashable, InputFiles] = {}
        tables, of_demand = {}, dict[Hashable, InputFiles]()
        for option, future in asked:
            if (key := _loading_key(option)) not in files:
                tables[key], demand = (option.name, future), _demand_key(option.request)
                with agenda.about(*tables[key]):
                    files[key] = InputFiles(
                        option.request,
                        stopwatch,
                        option.proposed,
                        builds=option.builds and not future,
                        like=of_demand.get(demand),
                    )
                of_demand.setdefault(demand, files[key])
        # A download brings the land only if the first asks for it.
        land_first = sorted(files.values(), key=lambda each: not each.request.land.kinds)
        unsplit, warnings = shared_streets(land_first, stopwatch)
        with stopwatch.stage("attach", "Attaching demand and sites to the streets"):
            streets, sites = unsplit, dict[Hashable, AttachedSites]()
            for key, each in files.items():
                with agenda.about(*tables[key]):
                    sites[key] = attached_sites(each.request, each.on(unsplit, warnings), streets)
                streets = sites[key].streets
            self._studies: dict[Hashable, Study] = {}
            usual, routed = agenda.options[0].request.trips.traffic, dict[Hashable, Study]()
            for key, own in sites.items():
                request = files[key].request
                traffic, layer = request.trips.traffic, own.inputs.layers["demand"]
                with agenda.about(*tables[key]):
                    if like := routed.get(trips := (_demand_key(request), traffic)):
                        own = own._replace(streets=like.streets)
                        study = study_of(request, own, like.demand, like.routing)
                        study = replace(study, estimates=like.estimates)
                    else:
                        own = own._replace(streets=streets.in_traffic(traffic / usual))
                        points = attach_demand(request.weighing, layer, unsplit, own.streets)
                        routing = Routing(own.streets, points, own.supply)
                        study = routed[trips] = study_of(request, own, points, routing)
                self._studies[key] = study
        named = [x for each, _ in asked for x in (*each.request.keywords.values(), each.proposed)]
        self.paths = tuple(dict.fromkeys(x for x in named if isinstance(x, Path)))

    def of(self, option: Alternative) -> Study:
        study = self._studies[_loading_key(option)]
        inputs = replace(study.inputs, builds=option.builds, paths=self.paths)
        return replace(study, request=option.request, inputs=inputs)


def _loading_key(option: Alternative) -> Hashable:
    request = option.request
    proposal = option.proposed and (option.proposed, bool(request.change.closures))
    loaded = [x for name, x in request.keywords.items() if name not in ASKED_AGAIN]
    return repr((loaded, proposal, request.weighing.columns, request.capacity.sizes))


def _demand_key(request: Request) -> Hashable:
    return repr((request.sources.demand, request.weighing.columns, request.capacity.load))
