"""The options and the futures of a study file, or the usual ones, as requests."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from geochps.errors import InputError
from geochps.options import as_tuple
from geochps.planning.compare.changeable import TRIP_PRICES, check_keys
from geochps.planning.jobs import check_one_scenario, check_p
from geochps.planning.option_groups.signatures import SiteArguments
from geochps.planning.request import Request, Source, StudyOptions
from geochps.planning.study.study import Study
from geochps.planning.study_file.reading import Keywords, StudyFile, overridden
from geochps.planning.terms.site_terms import kept_sites
from geochps.solver.objectives import OBJECTIVES
from geochps.text.currencies import distinct_currencies
from geochps.text.ranges import parse_ranges

MOST_OPTIONS, MOST_FUTURES = 30, 20
_SWINGS = {"up 20%": 1.2, "down 20%": 0.8}
_NO_CHANGE = {"p": 0, "close": None, "keep": None, "require": None}
_UNITS = {"distance": "m", "time": "s"}


class Alternative(NamedTuple):
    """One option of a comparison. In this package an `Option` is a flag."""

    name: str
    keys: Keywords  # its own
    request: Request
    p: int | None
    proposed: Source

    @property
    def builds(self) -> bool:
        return self.p != 0

    @property
    def reassigns(self) -> bool:
        """Whether the demand may leave the sites that the books give it."""
        return self.keys.get("reassign") is not False


class Forecast(NamedTuple):
    """One future."""

    name: str
    keys: Keywords
    trip_prices: float = 1.0  # times each option's own


class Agenda:
    """Checks all that can be checked before a file is read."""

    def __init__(self, file: StudyFile, request_of: Callable[[StudyOptions], Request]) -> None:
        self.file, self._request_of = file, request_of
        self._top = file.keywords(StudyOptions, {})
        self._in_futures: dict[tuple[str, str], Alternative] = {}
        self.warnings: list[str] = []
        for kind, most in (("options", MOST_OPTIONS), ("futures", MOST_FUTURES)):
            if (count := len(getattr(file, kind))) > most:
                raise InputError(f"{file.path} has {count:,} {kind}, and the limit is {most}.")
        if "demand" not in self._top:
            raise InputError(f"{file.path} names no demand. Add `demand=orders.csv` at its top.")
        check_keys(file)
        # Until the study is loaded, it stands for its usual options itself.
        tables = file.options or {"": {}}
        self._settle_signs(tables)
        self.options = [self.option(name, keys) for name, keys in tables.items()]
        self.futures = [Forecast(*each) for each in file.futures.items()] or self._usual_futures()
        self._warn()

    @contextmanager
    def about(self, option: str, future: str = "") -> Iterator[None]:
        """An InputError of the block says which table of the file it concerns."""
        kind, name = ("futures", future) if future else ("options", option)
        if name not in getattr(self.file, kind):
            with self.file.pointing():
                yield
            return
        with self.file.pointing(kind, name):
            try:
                yield
            except InputError as error:
                if error.args == self._fault_at_the_top():
                    raise
                where = f'{self.file.where(kind, name)}, {kind[:-1]} "{name}"'
                raise InputError(f"{where}: {error.args[0]}") from None

    def _fault_at_the_top(self) -> tuple[object, ...]:
        """It counts only where an option does not mend it."""
        try:
            self._request()
        except InputError as error:
            return error.args
        return ()

    def _request(self, *tables: Keywords) -> Request:
        keywords: Keywords = {"study": self.file.path, **self._top}
        for table in tables:
            keywords = overridden(keywords, table)
        for key in ("p", "proposed", "reassign"):
            keywords.pop(key, None)
        request = self._request_of(SiteArguments(**keywords))
        check_one_scenario(request)
        return request

    def _settle_signs(self, tables: dict[str, Keywords]) -> None:
        """What one option typed, a currency or miles, holds for them all."""
        requests = []
        for name, keys in tables.items():
            with self.about(name):
                requests.append(self._request(keys))
        for name, keys in self.file.futures.items():
            with self.about("", name):
                requests.append(self._request(next(iter(tables.values())), keys))
        signs = distinct_currencies(filter(None, (x.money.currency for x in requests)))
        if len(signs) > 1:
            raise InputError(
                f"{self.file.path} has prices in {' and '.join(signs)}, and nothing is converted. "
                "Give them in one currency. If they are, name it with `currency`."
            )
        self._top.setdefault("currency", next(iter(signs), None))
        self._top.setdefault("units", next(filter(None, (x.showing.units for x in requests)), None))

    def option(self, name: str, keys: Keywords) -> Alternative:
        with self.about(name):
            request, top = self._request(keys), self.file.keys
            chooses = {"p", "require", "reassign"} & keys.keys()
            proposed = keys.get("proposed", None if chooses else top.get("proposed"))
            if keys.get("reassign") is False:
                request = self._as_served(keys, request)
                return Alternative(name, keys, request, 0, None)
            if proposed is not None:
                if chooses := {"p", "require"} & keys.keys():
                    raise InputError(
                        f"`proposed` names all of the new sites. Leave out `{min(chooses)}`."
                    )
                return Alternative(name, keys, request.changed(require=None), None, proposed)
            p = keys.get("p", self._own_p)
            if name and not (p is None and request.change.required):
                check_p(p, request)
            return Alternative(name, keys, request, p, None)

    @property
    def _own_p(self) -> int | None:
        """Of a sweep's range, the most."""
        p = self.file.keys.get("p")
        return max(parse_ranges(p, "`p`") if isinstance(p, str) else as_tuple(p), default=None)

    def _as_served(self, keys: Keywords, request: Request) -> Request:
        if not request.has_any("served_by_column"):
            raise InputError(
                "reassign = false leaves each row with the site that serves it today. Name the "
                "column that says so with `served_by_column`, or use `p=0`."
            )
        if changes := [key for key in ("p", "close", "require", "proposed") if keys.get(key)]:
            raise InputError(f"reassign = false changes nothing at all. Leave out `{changes[0]}`.")
        return request.changed(close=None, keep=None, require=None)

    def take_usual_options(self, study: Study) -> None:
        """Today, reassign only, add one, move one and the best of all, where each can be asked."""
        request, count, (own,) = study.request, len(study.existing), self.options
        goal, has_books = (
            OBJECTIVES[request.searching.objective],
            request.has_any("served_by_column"),
        )
        free = count - int(kept_sites(study.existing, request.change).sum())
        free *= "close" in goal.terms and request.searching.method == "hybrid"
        decided = int(study.offers.required.sum())
        p, close = self._own_p, request.change.close
        tables: dict[str, Keywords] = {}
        if count and has_books:
            tables |= {"Today": {"reassign": False}, "Reassign only": _NO_CHANGE}
        elif count:
            tables["Today"] = _NO_CHANGE
        if decided <= 1:
            tables["Add one" if count else "One site"] = {"p": 1, "close": None, "keep": None}
            tables |= {"Move one": {"p": 1, "close": 1}} if free else {}
        if own.proposed is not None:
            tables["The proposal"] = {"proposed": own.proposed}
        if goal.priced:
            tables["Best of all"] = {
                "p": p or None,
                "close": free or None if close is None else close,
            }
        elif (p or decided) > 1 or (close or 0) > 1 or (close and p == 0):
            # Each further site shortens the trips, so without money the best has a given size.
            most = max(decided, close or 0) if p is None else p
            tables[f"Best with {most} new site{'s' * (most != 1)}"] = {"p": most}
        elif (moved := min(free, len(study.candidates))) > 1:
            tables["Move all"] = {"p": moved, "close": moved}
        if len(tables) < 2:
            raise InputError(
                f"{self.file.path} has no options, and with no `existing` sites there are no usual "
                'ones. Add `p=3` at its top, or tables such as [options."Three sites"] with `p=3`.'
            )
        needed = {"p", *self.file.keys}  # a key that the study lacks need not be dropped
        for name, keys in tables.items():
            tables[name] = {key: x for key, x in keys.items() if x is not None or key in needed}
        self.options = [self.option(name, keys) for name, keys in tables.items()]

    def _usual_futures(self) -> list[Forecast]:
        request = self.options[0].request
        futures = [Forecast(f"Volume {way}", {"scale_demand": x}) for way, x in _SWINGS.items()]
        if request.is_priced or request.has_any(*TRIP_PRICES):
            futures += [Forecast(f"Transport price {way}", {}, x) for way, x in _SWINGS.items()]
        return futures

    def in_future(self, option: Alternative, future: Forecast) -> Alternative:
        if (names := (option.name, future.name)) not in self._in_futures:
            self._in_futures[names] = self._in_future(option, future)
        return self._in_futures[names]

    def _in_future(self, option: Alternative, future: Forecast) -> Alternative:
        """A future's keys replace the study's, and not those that are the option's own."""
        with self.about(option.name, future.name):
            keys = {key: x for key, x in future.keys.items() if not self._is_own(option, key)}
            keys["scale_demand"] = (self._top.get("scale_demand") or 1) * (
                future.keys.get("scale_demand") or 1
            )
            prices = _trip_prices(option.request, future.trip_prices)
            own = {key: x for key, x in option.keys.items() if self._is_own(option, key)}
            change = {key: option.request.keywords[key] for key in ("close", "keep", "require")}
            request = self._request(keys, own, change, prices, {"route_days": None})
            return option._replace(request=request)

    def _is_own(self, option: Alternative, key: str) -> bool:
        return key in option.keys and option.keys[key] != self._top.get(key)

    def _warn(self) -> None:
        for option in self.options:
            if option.name and not option.keys and option.builds:
                self.warnings.append(
                    f'"{option.name}" sets no key, so it is the best plan that the study allows. '
                    "To change nothing, give it `p=0`."
                )
            for future in self.futures:
                if keys := [f"`{key}`" for key in future.keys if self._is_own(option, key)]:
                    self.warnings.append(
                        f'The future "{future.name}" changes the study\'s {" and ".join(keys)}. '
                        f'"{option.name}" has its own, and keeps it there.'
                    )


def _trip_prices(request: Request, factor: float) -> Keywords:
    cost, keys = request.trips.cost, {}
    for key in TRIP_PRICES:
        rates = request.money.rates(key, cost)
        if not rates and request.is_priced and key == request.trip_price_option:
            rates = {cost: 1.0}
        if rates and factor != 1:
            keys[key] = [f"{factor * rate:.15e}/{_UNITS[kind]}" for kind, rate in rates.items()]
    return keys
