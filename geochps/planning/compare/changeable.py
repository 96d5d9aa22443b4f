"""Which keys an option or a future may change, so that the options stay comparable."""

from collections.abc import Mapping
from typing import Any

from geochps.errors import InputError
from geochps.options import declared
from geochps.planning.option_groups.change_options import ChangeOptions
from geochps.planning.option_groups.signatures import SiteArguments
from geochps.planning.request import SITE_PRICES, with_columns
from geochps.planning.study_file.reading import KEYS, StudyFile
from geochps.solver.objectives import OBJECTIVES

# These settle which sites open. With the sites given, they change nothing.
CHOOSING = (
    *("p", "method", "seed", "prove", "memory", "ghs"),
    *(each.name for each in declared(ChangeOptions)),
)
PLACES = ("proposed", "candidates", "exclude", "land", "sizes")
TRIP_PRICES = ("unit_cost", "vehicle_cost", "supply_cost")
_PROMISES = ("max_trip", "service", "within", "split", "shift", "reassign")
_SITE_TERMS = (*with_columns("capacity"), "max_fill", *SITE_PRICES)
_FLEET = (*TRIP_PRICES, "supply_rate", "stops_per_tour", "stop_time")
_OUTLOOK = (
    *("demand", "weight", "load", "scale_demand", "weight_per_stop", "delivery_days"),
    *("traffic", "years", "discount"),
)
_MEASURE = ("objective", "cost", "direction")
_AT_THE_TOP = "Set it once, above the first option."


def check_keys(study: StudyFile) -> None:
    for kind, refusal in (("options", _in_option), ("futures", _in_future)):
        for name, table in getattr(study, kind).items():
            for key, value in table.items():
                if not _is_the_studys(key, value, study) and (
                    reason := _on_tours(key, value, study.keys) or refusal(key, value, study.keys)
                ):
                    with study.at(kind, name, key):
                        raise InputError(reason)


def _is_the_studys(key: str, value: Any, study: StudyFile) -> bool:
    own = study.keys.get(key)
    return bool(value == (KEYS[key].default if own is None and key in KEYS else own))


def _on_tours(key: str, value: Any, top: Mapping[str, Any]) -> str:
    if key != "stops_per_tour" or (value is None) == (top.get(key) is None):
        return ""
    return (
        "tours and single trips are counted in different ways, so they do not compare. Set "
        "`stops_per_tour` above the first option too; 1 is out and back."
    )


def _in_option(key: str, value: Any, top: Mapping[str, Any]) -> str:
    goal = OBJECTIVES[top.get("objective") or SiteArguments.objective]
    if key in _MEASURE or (key == "within" and goal.needs_reach):
        return (
            f"an option cannot change `{key}`: options are ranked by one measure. {_AT_THE_TOP} "
            "For another measure, make another comparison."
        )
    if key in _FLEET and not goal.priced:
        return (
            f"an option can change `{key}` only with `objective=cost`, where all is money. "
            "To try it on every option, put it in a future."
        )
    if key in _OUTLOOK:
        return (
            f"an option cannot change `{key}`: all options meet the same demand in the same "
            "years. To try it on every option, put it in a future."
        )
    if key == "existing":
        return (
            "an option cannot change `existing`: all start from today's sites. Use `close` with "
            "`keep` to give up a site, and `proposed` or `require` to add one."
        )
    if key in (*CHOOSING, *PLACES, *_PROMISES, *_SITE_TERMS, *_FLEET):
        return ""
    return f"an option cannot change `{key}`, which the whole comparison shares. {_AT_THE_TOP}"


def _in_future(key: str, value: Any, top: Mapping[str, Any]) -> str:
    if key in (*_OUTLOOK, *_FLEET, *_SITE_TERMS):
        return ""
    if key in (*CHOOSING, *PLACES, *_PROMISES):
        return (
            f"a future cannot change `{key}`: it keeps each option's sites and promises, and "
            "changes the demand or the prices. Put it in an option."
        )
    return f"a future cannot change `{key}`, which the whole comparison shares. {_AT_THE_TOP}"
