"""A plan, or several on the same streets, as one folium map that works from disk."""

from html import escape
from importlib.resources import files

import folium

from geochps.planning.result import Result
from geochps.planning.sweep.how_many import SweepResult
from geochps.report.map.drawing import Drawing
from geochps.report.map.offline import OfflineMap, Page, linked, script_json, style_element
from geochps.report.map.panel import Front, panel, title

_PAGE = files("geochps.report.map") / "page"
_STYLE_SHEETS = ("page.css", "what_if/what_if.css")


def plan_map(result: Result) -> folium.Map:
    return _map([result], 0, None)


def sweep_map(sweep: SweepResult) -> folium.Map:
    return _map(sweep.results, sweep.shown, sweep)


def plans_map(results: list[Result], shown: int, front: Front) -> folium.Map:
    """Plans of one study, each on its own terms, under a front that sets them side by side."""
    return _map(results, shown, None, front)


def _map(
    results: list[Result], shown: int, sweep: SweepResult | None, front: Front | None = None
) -> folium.Map:
    order = [shown, *(position for position in range(len(results)) if position != shown)]
    among = "sizes" if sweep else "options" if front else ""
    drawing = Drawing([results[position] for position in order], among)
    for position in order:
        if drawing.plans and drawing.is_full:
            drawing.notes.append(f"Only {len(drawing.plans)} of the {len(order)} plans are drawn.")
            break
        drawing.add(position, results[position])

    credits = " | ".join(map(escape, results[shown].credits))
    data = {**drawing.for_page(), "shown": shown, "credits": credits}
    (south, west), (north, east) = data["bounds"]
    page = OfflineMap(
        location=[(south + north) / 2, (west + east) / 2], zoom_snap=0.1, prefer_canvas=True
    )
    styles = "\n".join((_PAGE / name).read_text(encoding="utf-8") for name in _STYLE_SHEETS)
    styles += front.styles if front else ""
    Page(
        head=f"<title>{escape(title(results[shown], sweep, front))}</title>\n"
        f'<link rel="icon" href="data:,">\n{style_element(styles)}',
        body=panel(results, drawing, shown, sweep, front),
        script=f"{linked(_PAGE, 'controls.js')}.start({page.get_name()}, {script_json(data)});",
    ).add_to(page)
    return page
