"""Linked modules behave as a browser's own do, or are refused."""

import pytest

from geochps.report.map.maps import plan_map
from geochps.report.map.offline import linked


def write(folder, modules):
    for name, source in modules.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(source + "\n")
    return folder


def test_each_module_runs_once_in_a_scope_of_its_own(tmp_path, visit, plan):
    modules = {
        "log.js": "export const log = [];",
        "part/b.js": 'import { log } from "../log.js";\nconst own = "b";\nlog.push(own);\n'
        "/** @param {string} text */\nexport async function late(text) { return text + own; }",
        "a.js": 'import {\n  late,\n} from "./part/b.js";\nimport { log } from "./log.js";\n'
        '// export nothing else\nconst own = "a"; /** kept */\nlog.push(own);\n'
        'export function run() { return late(log.join("")); }',
    }
    page = visit(plan_map(plan)).drawn()
    assert page.evaluate(linked(write(tmp_path, modules), "a.js") + ".run()") == "bab"
    assert page.evaluate("[typeof own, typeof PlanView]") == ["undefined", "undefined"]


@pytest.mark.parametrize(
    "line",
    [
        'import b from "./b.js";',
        'import * as b from "./b.js";',
        'import { b as c } from "./b.js";',
        'import { map } from "leaflet";',
        'import "./b.js";',
        'import { c } from "./circle.js";',
        'const b = import("./b.js");',
        'export { b } from "./b.js";',
        "export default 1;",
        "export let changing = 1;",
        "export const { x, y } = point;",
    ],
)
def test_other_forms_of_import_and_export_are_refused(tmp_path, line):
    others = {"b.js": "export const b = 1;", "circle.js": 'import { a } from "./a.js";'}
    with pytest.raises(ValueError, match=r"\.js: cannot link"):
        linked(write(tmp_path, {"a.js": line, **others}), "a.js")
