"""The claims whose tests or settings were chosen or changed after their results were seen.

That is part of the method, so the page says it. Add a line here with every such change.
"""

_TARGET = (
    "The fleet for the target wait came from a search at first, then from a sweep in steps of 25 "
    "taxis, and now from one in steps of 2 with twice the replicates."
)

REVISED = {
    # By the paper's figure or number, and the claim.
    ("figure 2a", "With uniform demand l_i does not settle: each run has a pattern of its own"): (
        "The test that the difference stays above 10% was added, which turned no into partly."
    ),
    ("figure 3a", "Under a learned value policy l_i rises with g_i"): (
        "The steps of learning were limited after taxis had crowded in one hot spot of this "
        "lattice. The claim held before that too."
    ),
    ("figure 3a", "It does so in a city too, on a day that it has not seen"): (
        "It was run again with those limited steps, and held before too."
    ),
    ("figure 4d", "Under booking, uneven g_i does not move N* (taken as 5%)"): (
        "The claim was narrowed from the transition to N*. Waits from an empty start do differ."
    ),
    ("figure 5a", "N* falls with a smaller R"): (
        "The ranges were 100, 50 and 25 s at first, and are now 150, 100 and 50 s."
    ),
    ("section V A", "With enough taxis, a smaller R lengthens the wait"): (
        "The range at which it is judged, 25 s, was chosen afterwards."
    ),
    ("almost linear (figure 5b)", "The same line holds for real networks and real demand"): (
        "Any R² below 0.98 counted as no at first. Now only one below 0.95 does."
    ),
    (
        '"probably" (section V A)',
        "The bend in N* comes from the finite network, so it survives a finer clock",
    ): (
        "At first only the time step was made finer. The lattice with finer "
        "travel times was added, and the claim is judged on that."
    ),
    (
        "figure 8b, read as the onset",
        "The knee of finite runs is sub-linear in the demand, on any clock",
    ): "It moved to the same finer lattice, and is measured against the closed form.",
    ("figure 9d", "The trip drops at the transition that p_s drives"): (
        "The horizon was lengthened from 20,000 to 100,000 s, which turned no into yes."
    ),
    ("figure 10b", "Hailing has no N*: the wait grows with T for any fleet"): (
        "At first it was enough that the intervals allowed growth. Now they have to show it, which "
        "turned yes into no."
    ),
    ("figure 14", "Sharing pushes the vacant taxis out of the centre"): (
        "The runs are now compared in pairs, which turned no into yes."
    ),
    (
        "figure 17",
        "Real demand needs more taxis than random demand, although its trips are shorter",
    ): _TARGET,
    ("section VI", "Clustering in space makes the fleet less efficient"): _TARGET,
    ("figure 17", "Real demand gains more from sharing, and so do its places alone"): (
        f"The comparison of the places alone was added. {_TARGET}"
    ),
    ("figure 18a", "N* falls with a smaller R"): "The ranges changed as for Yang and Li's 5a.",
    ("figure 18b", "R shifts N* at every p_s"): "It is judged at 50 s, and was at 25 s at first.",
    (
        "no interval",
        "The 95% interval of n_min holds a known policy's (at least 85% of the time)",
    ): (
        "An interval for the sample of taxis alone held in none of 20 afternoons, because long "
        "searches pass for breaks. Widened for that, it held in 9 of 20 new ones. Hours were then "
        "resampled too, and the result is from a third set."
    ),
}
