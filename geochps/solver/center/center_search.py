"""The center from first plan to tie-break."""

import numpy as np

from geochps.arrays import Ints
from geochps.solver.center.radius_search import RadiusSearch
from geochps.solver.center.tie_break import break_ties
from geochps.solver.methods import Job
from geochps.solver.model.budget import Budget
from geochps.solver.model.capped_problem import first_plan
from geochps.solver.model.incumbent import Incumbent


def search_center(job: Job, start: Ints, budget: Budget) -> Incumbent:
    if job.is_exact:
        return break_ties(job, job.reformulated(budget, center=True), budget)
    problem = job.problem
    sites = first_plan(problem, job.p, start, np.ones(len(problem.candidates)))
    room = problem.entry_room(job.search.memory_bytes)
    search = RadiusSearch(problem, job.p, sites, job.random, room)
    part = budget.share(0.9)
    incumbent = break_ties(job, search.run(part, job.search.prove), budget)
    if search.settled or not part.spent():
        return incumbent
    # The time that the tie-break has left over goes back to the worst trip.
    later = search.close_gap(budget, tireless=True)
    if problem.worst(later.sites) < problem.worst(incumbent.sites):
        return break_ties(job, later, budget)
    return later._replace(sites=incumbent.sites)
