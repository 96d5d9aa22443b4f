"""Plans under `Terms`: capacities, site costs, supply trips, a longest trip and closures.

Takes a problem with terms. Gives the open facilities, who serves whom, and a bound.
`formulation.py` states the model, `polish/` improves plans and `bound/` bounds them.
"""
