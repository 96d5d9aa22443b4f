"""A comparison's sheets: the options, their futures, and the costs of each one's sites."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell as cell

from geochps.options import as_tuple
from geochps.planning.judge.assessment import Assessment
from geochps.planning.result import Result
from geochps.planning.study_file.reading import StudyFile
from geochps.report.files.cost_sheets import kinds_of, site_costs, with_unit
from geochps.report.files.spreadsheet import Cents, Formula, Share, Sheet, sum_of
from geochps.report.wording.consequences import site_statuses
from geochps.report.wording.plan_figures import site_name

_COSTS = "Option costs"
_BEFORE = "(before)"
_NAMING = ("Option", "Site", "Name", "Status", "Size")


class Compared(NamedTuple):
    """What the files need of a comparison. Savings are counted from `today`."""

    study: StudyFile
    summary: dict[str, Any]
    plans: Mapping[str, Result | None]
    sentences: Sequence[str]
    today: Assessment | None = None

    @property
    def input_paths(self) -> tuple[Path, ...]:
        read = (path for plan in self.plans.values() if plan for path in plan.input_paths)
        return (*self.study.paths, *read)


def option_sheets(compared: Compared, units: Mapping[str, str]) -> list[Sheet]:
    """`units` are those of an objective and a load."""
    of_objective, of_load = units["objective"], units["load"]
    header = ["Option", "Recommended", "Changes", "Sites"]
    header += [with_unit(name, of_objective) for name in ("Objective", "Bound", "Regret")]
    header += ["Gap", with_unit("Shortfall", of_load), "Reason"]
    rows = [_option(option, compared) for option in compared.summary["options"]]
    sheets = [Sheet("Options", header, rows), _futures(compared, of_objective, of_load)]
    priced = {name: x for name, x in compared.plans.items() if x and x.plan.money}
    return sheets + ([_add_costs(compared, priced, header, rows)] if priced else [])


def _option(option: dict[str, Any], compared: Compared) -> list[Any]:
    name, plan = option["name"], option["plan"] or {}
    result, gap = compared.plans.get(name), plan.get("gap")
    return [
        name,
        name == compared.summary["recommended"],
        keys_text(compared.study.options.get(name, {})),
        result and int((result.plan.is_open & (result.plan.host < 0)).sum()),
        *(plan.get("objective"), plan.get("bound"), option.get("regret")),
        *(gap if gap is None else Share(gap), option.get("shortfall")),
        option.get("reason") or _unranked(option),
    ]


def _unranked(figures: dict[str, Any]) -> str | None:
    if figures.get("regret") is not None:
        return None
    return "Not ranked: it leaves load unserved or breaks a limit, and may look better for that."


def keys_text(keys: Mapping[str, Any]) -> str:
    """Files are named without their folders."""

    def text(value: Any) -> str:
        values = [value.name] if isinstance(value, Path) else as_tuple(value)
        return str(value) if isinstance(value, dict) else ", ".join(map(str, values)) or "none"

    return "; ".join(f"{name}: {text(value)}" for name, value in keys.items())


def _futures(compared: Compared, of_objective: str, of_load: str) -> Sheet:
    figures = {
        "objective": with_unit("Objective", of_objective),
        "regret": with_unit("Regret", of_objective),
        "shortfall": with_unit("Shortfall", of_load),
        "total_cost": "Total cost",
    }
    rows = [
        [
            *(option["name"], future["name"]),
            keys_text(compared.study.futures.get(future["name"], {})),
            *map(future.get, figures),
            _unranked(future),
        ]
        for option in compared.summary["options"]
        for future in option["futures"]
    ]
    return Sheet("Futures", ["Option", "Future", "Changes", *figures.values(), "Reason"], rows)


def _add_costs(
    compared: Compared, priced: Mapping[str, Result], header: list[str], rows: list[list[Any]]
) -> Sheet:
    """Each option's row gains formulas over the rows of its sites, which this sheet has."""
    first, kinds = next(iter(priced.values())), kinds_of(list(priced.values()))
    labels = [with_unit(x, first.question.currency) for x in (*kinds.values(), "Total cost")]
    lines: list[list[Any]] = []

    def totals(name: str, network: Assessment, result: Result) -> list[Formula]:
        start, costs = len(lines), site_costs(network)
        names = {site["label"]: site_name(site) for site in result.site_records}
        statuses = {} if name is _BEFORE else site_statuses(result)
        for site, label in enumerate(network.labels[:-1]):
            parts = [Cents(costs[kind][site]) for kind in kinds]
            total = sum_of(len(lines) + 1, len(_NAMING), parts, across=True)
            naming = name, label, names.get(label), statuses.get(label), network.size_names[site]
            lines.append([*naming, *parts, total])
        columns = list(enumerate(zip(*lines[start:], strict=True)))[len(_NAMING) :]
        return [sum_of(start + 1, place, values, _COSTS) for place, values in columns]

    today = compared.today if compared.today and compared.today.money else None
    before = today and totals(_BEFORE, today, first)[-1]
    options = zip(compared.summary["options"], rows, strict=True)
    for number, (option, row) in enumerate(options, 1):
        if not (result := priced.get(option["name"])):
            continue
        row += totals(option["name"], result.plan, result)
        if before and option.get("gain") is not None:  # To serve less is no saving.
            text = f"{cell(number, len(row))}-{cell(number, len(row) - 1)}"
            row += [before, Formula(text, round(before.value - row[-1].value, 2))]
    header += labels
    header += [with_unit(x, first.question.currency) for x in ("Before", "Saving") if before]
    return Sheet(_COSTS, [*_NAMING, *labels], lines)
