"""Streets, demand and sites become a problem; its solution becomes a plan.

Takes a `Request`, whose options `option_groups/` declares. Gives a `Result` or a `SweepResult`.
`jobs.py` leads the way: `study/` loads, `terms/` states the problem, the solver or `sweep/` answers
it, `judge/` assesses the answer, and `outcome/` lays it out as tables and layers.
"""
