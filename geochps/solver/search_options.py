"""The options on what to make best and how hard to search, as users type them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated

from geochps.checks import check_distinct
from geochps.errors import InputError
from geochps.options import Group, Option, as_tuple, at_least
from geochps.solver.harmony.ghs_parameters import GhsParameters
from geochps.solver.model.search import METHODS, Search
from geochps.solver.objectives import OBJECTIVES
from geochps.text.amounts import parse_duration, parse_memory
from geochps.text.ranges import parse_ranges


@dataclass(frozen=True, kw_only=True)
class SearchOptions(Group):
    QUESTION = "What is best, and how hard to search?"

    objective: Annotated[
        str,
        Option(
            " ".join(f"{name}: {goal.meaning}." for name, goal in OBJECTIVES.items()),
            brief=f"One of {', '.join(OBJECTIVES)}. Default: {Search.objective}.",
            choices=tuple(OBJECTIVES),
        ),
    ] = Search.objective
    method: Annotated[
        str,
        Option(
            "The hybrid suits all work. The others are published methods, for comparison.",
            choices=METHODS,
            dialog="advanced",
        ),
    ] = Search.method
    seed: Annotated[
        int | str | Iterable[int],
        Option(
            "The same seed gives the same plan, unless time runs out. A sweep takes several: 0-4.",
            "N",
            dialog="advanced",
        ),
    ] = Search.seed
    time_limit: Annotated[
        float | None,
        Option(
            "Stop routing and searching then, with the best plan so far. Ctrl-C does the same.",
            "TIME",
            brief="Stop then, with the best plan so far: 2min.",
            unit="seconds",
            read=parse_duration,
            check=at_least(0.001),
            dialog="advanced",
        ),
    ] = None
    prove: Annotated[bool, Option("Go on until proved optimal.", brief=True, dialog="advanced")] = (
        False
    )
    memory: Annotated[
        str | None,
        Option(
            "The budget for cost lists, such as 2GB. Larger work is coarsened.",
            "SIZE",
            dialog="advanced",
        ),
    ] = None
    ghs: Annotated[
        Mapping[str, float] | None,
        Option(
            'Parameters of `method=ghs` by name, such as {"memory_size": 20}.',
            dialog="absent",
            parts=GhsParameters,
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        seeds = parse_ranges(self.seed, "`seed`") if isinstance(self.seed, str) else self.seed
        object.__setattr__(self, "seed", as_tuple(seeds))
        check_distinct("`seed`", self.seeds)
        if not self.seeds:
            raise InputError("`seed` needs at least one value.")

    @property
    def seeds(self) -> tuple[int, ...]:
        return as_tuple(self.seed)

    @property
    def memory_bytes(self) -> int:
        return Search.memory_bytes if self.memory is None else parse_memory(self.memory)

    def search(self, seed: int, within: float | None = None) -> Search:
        """These options as the solver takes them."""
        ghs = GhsParameters.from_mapping(self.ghs or {})
        return Search(self.objective, within, self.method, seed, self.prove, self.memory_bytes, ghs)
