"""What students say on this sheet in particular, for the `vocabulary` of its questions.

"given" is what the question itself states, so an answer that repeats it adds no condition. A
"trait" is a fact that may come with an answer and is none itself. "go(es|) up" is two phrases.
"""

Vocabulary = dict[str, list[str]]


def at_point(x: float, y: float) -> Vocabulary:
    """For a question about one point of a plane, which the answer may name."""
    point = f"({x:g}, {y:g})"
    return {"given": [point, f"point {point}", f"supply point {point}"]}


def _story(given: str, first: str = "", second: str = "") -> Vocabulary:
    roles = {"species 1": first, "species 2": second}
    return {"given": [given]} | {species: [role] for species, role in roles.items() if role}


SIGN = {
    "competition": _story(
        "competition | competitors | (if|when|) (they|species|two species|both species|both|)"
        " (compete|are competing|are competitors) (for (same|) (resources|resource|food)|)"
    ),
    "mutualism": _story(
        "mutualism | mutualists | (if|when) (they|species|two species) are mutualists"
    ),
    "predation": _story(
        "predation | (if|when) species 2 (eats|preys on) species 1",
        "prey | prooi | beute | presa | proie",
        "predator | räuber | depredador | prédateur | predador",
    ),
    "parasitism": _story(
        "parasitism | (if|when) species 1 is parasite (of species 2|)",
        "parasite | parasiet | parasit | parásito | parasita",
        "host | gastheer | wirt | huésped | hôte | hospedeiro",
    ),
}
PRINCIPLE = {
    "trait": [
        "(stable|) coexistence (only|) (occurs|happens|is found|) (only|) in (scenario|) 3",
        "only (in|) scenario 3 (has|gives|shows|) (stable|) coexistence",
        "(where|) intra(specific|) (competition|) (>|is stronger than|exceeds) inter(specific|)"
        " (competition|)",
    ]
}
FASTEST = {
    "given": ["(when|if) (r|resource|resources) (is|are) (very|) (large|high|abundant)"]
    + ["(very|) (large|high) (r|resource (levels|level|concentration|concentrations))"],
    "best": ["(highest|largest) (r - m|mu - m)"],
    "trait": ["(highest|higher|largest) r | (lowest|lower) (m|mortality|death rate)"],
}
ONE_RESOURCE = {
    "given": [
        "when all (three|3|) (species|) compete",
        "(on|with|there is|) (only|just|) (one|1|single) (limiting|shared|) (resource|nutrient)",
    ],
    "trait": [
        "(have|) different r* (values|) | r* rule",
        "(only|) (one|species) with lowest r* (survives|wins|remains|persists|will survive)",
        "(can|) (survive|survives|grow|persist) (at|on) (lowest|least) (resource|nutrient) (level|)",
    ],
}
SOME_SUPPLY = {
    "trait": [
        "(if|when|as long as|provided|for|) (supply point|supply points|s|supply|it|) (that|)"
        " (is|lies|lie|falls|) (between|in between|inside|within|in) (two|)"
        " (consumption vectors|vectors|cone|wedge)",
        "depending on (s|supply|supply point) | not (for|at) (every|all) supply (point|points)",
        "trade off | (nullclines|isoclines|zngis) (cross|intersect)",
    ],
    "yes": ["there (is|are) (such|) supply (point|points) | (for|at) some supply points"],
    "no": ["(there is|) no (such|) supply point"],
}
TWO_RESOURCES = {
    "given": ["(on|with|there are|) (only|just|) (two|2) (limiting|) resources"],
}
HIGHER_DEATH_RATE = {
    "given": ["(from|with|at|by|) (higher|increased|raised) (death rate|death rates|mortality)"],
    "trait": ["more efficient at high (prey|host|) (density|densities)"],
}
EFFICIENCY = {
    "trait": [
        "(higher|larger|highest) (a|attack rate|encounter rate|search rate|maximum|plateau)",
        "(shorter|lower|smaller) (handling time|th) | steeper (curve|slope|initial slope)",
    ]
}
HUMP = {
    "stable": ["(n|nullcline|) (is|lies|) (to|) right of (hump|top|peak|maximum)"],
    "unstable": ["(n|nullcline|) (is|lies|) (to|) left of (hump|top|peak|maximum)"],
}
# What was predicted is not what the simulation gave.
SIMULATED = {
    "given": ["(my|our|) (simulation|run) (shows|showed|gives|) (that|)"],
    "hedge": [
        "should | would | must | (i|we|) (predict|expect) | predicted | expected | prediction"
    ],
}
