"""The algorithms. Each runs the command of the same name."""
# ruff: noqa: N802

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from . import command, outputs, parameters
from .arguments import Arguments, is_set
from .build import BUILD

_COMMON_HELP = (
    "Streets come from a line layer, a file or a place name. With none of these, they are "
    "downloaded round the inputs.\nRest the pointer on an input to see its help."
)
_STUDY_HELP = (
    "With a study file, only the inputs that you change override it. The others, such as the "
    "number of sites that the dialog opens with, are the file's."
)


class StudyAlgorithm(QgsProcessingAlgorithm):
    TITLE: str
    HELP: str
    OUTPUTS = outputs.PLAN

    def name(self) -> str:
        return type(self).__name__.removesuffix("Algorithm").lower()

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return f"{self.HELP}\n{_STUDY_HELP}\n{_COMMON_HELP}"

    def tags(self) -> list[str]:
        return ["warehouse", "depot", "facility", "location", "allocation", "p-median"]

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def createInstance(self) -> StudyAlgorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for definition in parameters.inputs(self.name()):
            self.addParameter(definition)
        for output in self.OUTPUTS:
            self.addParameter(output.definition())

    def checkParameterValues(
        self, values: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        conflict = _conflict(values)
        return (False, conflict) if conflict else super().checkParameterValues(values, context)

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        conflict = _conflict(values)  # A model runs its steps without checking them first.
        if conflict:
            raise QgsProcessingException(conflict)
        objective = self.parameterAsEnum(values, "OBJECTIVE", context)
        if self.name() == "site" and objective in BUILD["objectives_that_choose_p"]:
            values = {"P": None, **values}  # The dialog's first value is no limit for a script.
        words = [*command.find_command(), self.name()]
        scratch = Path(tempfile.mkdtemp(prefix="geochps-", dir=QgsProcessingUtils.tempFolder()))
        try:
            words += self._words(values, context, feedback, scratch)
            words += ["--out", str(scratch / "out")]
            command.run(words, feedback)
            results = {}
            for done, output in enumerate(self.OUTPUTS, 1):
                if feedback.isCanceled():
                    return {}
                results[output.name] = output.deliver(self, values, context, scratch / "out")
                feedback.setProgress(100 * done / len(self.OUTPUTS))
            return {name: place for name, place in results.items() if place}
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def _words(
        self,
        values: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        scratch: Path,
    ) -> list[str]:
        inputs = [each for each in self.parameterDefinitions() if not each.isDestination()]
        has_all = all(each.name() in values for each in inputs)
        if has_all and is_set(values.get("STUDY")):
            feedback.pushInfo(_STUDY_HELP)
        arguments = Arguments(values, context, feedback, scratch, is_from_dialog=has_all)
        return [word for definition in inputs for word in arguments.of(definition)]


def _conflict(values: dict[str, Any]) -> str:
    def count(*names: str) -> int:
        return sum(is_set(values.get(name)) for name in names)

    if count("DEMAND", "DEMAND_RASTER") > 1 or not count("DEMAND", "DEMAND_RASTER", "STUDY"):
        return "Choose one source of demand: a layer or a raster."
    if count("NETWORK", "NETWORK_FILE", "PLACE") > 1:
        return "Choose one source of streets: a layer, a file or a place."
    return ""


class SiteAlgorithm(StudyAlgorithm):
    TITLE = "Choose new sites"
    HELP = (
        "Finds where new warehouses, depots or shops shorten trips the most, given the sites that "
        "you have. With capacities, prices or closures it also says which sites open, close or "
        "move. The log says how close to the best possible the plan is proved to be."
    )


class SweepAlgorithm(StudyAlgorithm):
    TITLE = "Compare numbers of sites"
    HELP = (
        "Makes a plan for each number of new sites, and shows what each added site gains. "
        "The layers hold the plan that first reaches the target, else the one of least total "
        "cost, else the largest. The HTML map steps through them all."
    )
    OUTPUTS = outputs.SWEEP


class EvaluateAlgorithm(StudyAlgorithm):
    TITLE = "Evaluate proposed sites"
    HELP = "Scores your own sites, and says how far they fall short of the best plan with as many."


class CompareAlgorithm(StudyAlgorithm):
    TITLE = "Compare the options of a study"
    HELP = (
        "Makes a plan for each option of a study file, tries each in several futures, and says "
        "which is best. With no options in the file, it asks the usual ones: today, reassign "
        "only, add one, move one and the best of all. The layers hold the best option's plan. "
        "The HTML map has them all, and prints as a paper for the board.\n"
        "The study file names the files of data, and not the layers of this project. "
        "The command writes one, study.toml, with every run."
    )
    OUTPUTS = outputs.COMPARISON

    def shortHelpString(self) -> str:
        return self.HELP

    def _words(self, values: dict[str, Any], context: QgsProcessingContext, *_: Any) -> list[str]:
        study = Path(self.parameterAsFile(values, "STUDY", context)).absolute()
        address = self.parameterAsString(values, "SCHEDULER", context).strip()
        return [str(study), *(["--scheduler", address] if address else [])]
