"""A folium map that needs no network, and a way to put text on it that Jinja never reads."""

import base64
import json
import posixpath
import re
from collections.abc import Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

import folium
from branca.element import Element, MacroElement

_LEAFLET = files("js_lib_leaflet") / "static" / "js_lib_leaflet"
# Leaflet is inline, and Bootstrap's styles would reset the page's own.
_NEVER_LINKED = {"leaflet", "leaflet_css", "bootstrap_css"}
# All that folium's pop-ups and keep_in_front ask of jQuery.
_JQUERY_STAND_IN = """window.$ ??= (source) =>
  source === document
    ? { ready: (run) => addEventListener("DOMContentLoaded", run) }
    : Object.assign(document.createElement("div"), { innerHTML: source }).children;"""
_IMPORT = re.compile(r'^import (\{[\w\s,]+\}) from "(\.[\w./]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|class|function|async function) (\w+))", re.MULTILINE)
_COMMENT_LINES = re.compile(r"^ *(?://.*|/\*\*(?:(?!\*/)[\s\S])*\*/)\n", re.MULTILINE)
_INDENT_AND_CASTS = re.compile(r"^ +|/\*\* @type [^\n]*?\*/ ", re.MULTILINE)
_STYLE_PADDING = re.compile(r"/\*[\s\S]*?\*/|(?<=[{};:,])\s+|\s+(?=[{}])")
_UNLINKED = re.compile(r"^\s*(?:import|export)\b.*|\bimport\s*[(.].*", re.MULTILINE)


class Verbatim(Element):
    """Text for the page. A plain Element would run it as a template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        # A file name or an argument may hold bytes that are not Unicode.
        self.text = text.encode(errors="replace").decode()

    def render(self, **kwargs: Any) -> str:
        return self.text


class Page(MacroElement):
    """Markup for the head, the body and the script of the page that holds a map."""

    def __init__(self, *, head: str, body: str, script: str) -> None:
        super().__init__()
        self.parts = {"header": head, "html": body, "script": script}

    def render(self, **kwargs: Any) -> Any:
        for part, text in self.parts.items():
            getattr(self.get_root(), part).add_child(Verbatim(text), name=self.get_name())


class OfflineMap(folium.Map):
    """Links to folium's usual scripts only if something that was added to it needs the network."""

    def __init__(self, **options: Any) -> None:
        super().__init__(tiles=None, **options)
        self.get_root().header.add_child(Verbatim(_leaflet()))  # type: ignore[attr-defined]

    def render(self, **kwargs: Any) -> Any:
        online = any(
            isinstance(element, folium.Icon) or getattr(element, "default_js", None)
            for element in _descendants(self)
        )
        self.default_js, self.default_css = (
            [link for link in links if online and link[0] not in _NEVER_LINKED]
            for links in (folium.Map.default_js, folium.Map.default_css)
        )
        self.glyphicons_css = folium.Map.glyphicons_css if online else ""
        return super().render(**kwargs)


def script_json(value: object) -> str:
    """JSON that cannot end the script element that it is written in."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def style_element(sheet: str) -> str:
    return f"<style>{_STYLE_PADDING.sub('', sheet)}</style>"


def linked(folder: Traversable, entry: str) -> str:
    """An expression for the exports of an ES module, which holds all that the module imports.

    A browser loads no module from disk, and would run an inline one after folium's own script.
    """
    scopes: dict[str, str] = {}

    def link(path: str, importers: tuple[str, ...]) -> str:
        def bind(found: re.Match[str]) -> str:
            other = posixpath.normpath(posixpath.join(path, "..", found[2]))
            if re.search(r"\sas\s", found[1]) or other in (path, *importers):
                raise ValueError(f"{path}: cannot link a renamed or circular import: {found[0]}")
            return f"const {found[1]} = {link(other, (path, *importers))};"

        name = "$" + re.sub(r"\W", "$", path)
        if name not in scopes:
            source = _COMMENT_LINES.sub("", (folder / path).read_text(encoding="utf-8"))
            body = _INDENT_AND_CASTS.sub("", _EXPORT.sub("", _IMPORT.sub(bind, source)))
            if found := _UNLINKED.search(body):
                raise ValueError(f"{path}: cannot link this form: {found[0].strip()}")
            exports = ", ".join(_EXPORT.findall(source))
            scopes[name] = f"const {name} = (() => {{{body}return {{ {exports} }};\n}})();\n"
        return name

    name = link(entry, ())
    return f'(() => {{\n"use strict";\n{"".join(scopes.values())}return {name};\n}})()'


def _descendants(element: Element) -> Iterator[Element]:
    for child in element._children.values():
        yield child
        yield from _descendants(child)
        # A marker keeps its icon apart from its children until it is rendered.
        if isinstance(icon := getattr(child, "icon", None), Element):
            yield icon


def _leaflet() -> str:
    style = (_LEAFLET / "leaflet.css").read_text(encoding="utf-8")
    style = re.sub(r"url\(images/(.+?)\)", lambda found: f"url({_image(found[1])})", style)
    script = (_LEAFLET / "leaflet.js").read_text(encoding="utf-8").split("//# sourceMappingURL")[0]
    marker = {
        "iconUrl": _image("marker-icon.png"),
        "iconRetinaUrl": _image("marker-icon-2x.png"),
        "shadowUrl": _image("marker-shadow.png"),
    }
    return (
        f"{style_element(style)}\n<script>{script}\n"
        f'L.Icon.Default.imagePath = "";\nL.Icon.Default.mergeOptions({script_json(marker)});\n'
        f"{_JQUERY_STAND_IN}\n</script>"
    )


def _image(name: str) -> str:
    encoded = base64.b64encode((_LEAFLET / "images" / name).read_bytes()).decode()
    return f"data:image/png;base64,{encoded}"
