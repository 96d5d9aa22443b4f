"""The page of a comparison: the plans' page, under the verdict, the tables and the chart."""

import shlex
from importlib.resources import files

import folium
import jinja2

from geochps.planning.compare.side_by_side import ComparisonResult
from geochps.report.comparison import option_rows, recommendation
from geochps.report.comparison.cost_bars import bar_keys, cost_bars
from geochps.report.files.option_sheets import keys_text
from geochps.report.map.maps import plans_map
from geochps.report.map.panel import Front, without_folders
from geochps.report.wording.plan_figures import objective_name

_FOLDER = files("geochps.report.comparison")
_FUTURES_ABREAST = 5
_TEMPLATES = jinja2.Environment(
    autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
)


def comparison_map(comparison: ComparisonResult) -> folium.Map:
    shown, results, bars = (
        comparison.shown,
        list(comparison.results.values()),
        cost_bars(comparison),
    )
    futures = [future.name for future in comparison.futures]
    header = _TEMPLATES.from_string((_FOLDER / "board.html").read_text("utf-8")).render(
        {
            "comparison": comparison,
            "decision": recommendation.decision(comparison),
            "grounds": recommendation.grounds(comparison),
            "words": option_rows,
            "warnings": without_folders(list(comparison.own_warnings), shown.input_paths),
            "worst_regret": recommendation.worst_regret,
            "aim": objective_name(shown),
            "positions": {name: position for position, name in enumerate(comparison.results)},
            "bars": bars,
            "bar_keys": bar_keys(bars),
            "futures": futures,
            "abreast": _FUTURES_ABREAST,
            "keys_text": keys_text,
        }
    )
    front = Front(
        shown.request.showing.title or "The options side by side",
        header,
        "",
        (_FOLDER / "board.css").read_text("utf-8"),
        f"compare {shlex.quote(comparison.file.path.name)}",
    )
    return plans_map(results, results.index(shown), front)
