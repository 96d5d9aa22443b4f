"""The conditional p-center, as a series of set covering questions.

Takes a problem, p and a first plan. Gives a plan, and a bound on the worst trip.

    center_search, tie_break        the whole, and the mean trip among plans that are as good
    radius_search                   which limits to ask about
    critical_points                 which points to ask about
    set_cover, dominance            the question, made small
    vertex_weighting                the search that may answer yes
    cover_bound, cover_branching    the proofs of no
    plan_listing                    both answers at once, where p is small
"""
