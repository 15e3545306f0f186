"""Invent answers to the three prose questions, as students of one lecture might write them.

In a pattern, {a|b} is a choice, and earlier choices are more common.
"""

import random
import re

# Per question and idea: the lecture's slide, which many repeat, then ways to say it.
IDEAS = {
    "5.6a.explanation": (
        (
            "growth is determined by the resource that is most limiting",
            "{the|a|each} {species|population|organism|alga} {needs|requires|depends on|uses} "
            "{both resources|two resources|R1 and R2|both nutrients}{, but| and|, so} {only |}the "
            "{scarcest|most limiting|rarest|lowest} one {limits|sets|determines|controls} "
            "{its growth|the growth rate|how fast it grows}",
            "{this is|they describe|it follows|the min stands for} {Liebig's law|the law of the "
            "minimum|essential resources}{, so|:|, which means that} {adding|having|supplying} "
            "more of {the other resource|the abundant one|what is not limiting} {does not help|"
            "has no effect|changes nothing}",
            "{resources|the nutrients|R1 and R2} {flow in|are supplied|get renewed} {at a constant "
            "rate|like in a chemostat|from outside} and {are consumed|get eaten|are taken up} by "
            "{both species|the consumers|N1 and N2}",
        ),
        (
            "cij is the amount of resource j needed to produce one individual of species i",
            "{cij|c|the parameter c|c_ij} {is|tells us|describes|gives|stands for} how {much|many "
            "units} of {resource j|a resource|the nutrient} {species i|a species|one individual} "
            "{consumes|uses|needs|takes up} {to grow|per unit of growth|for new biomass|per birth}",
            "{the c values|the cij|the constants c} are {consumption rates|conversion factors|"
            "quotas|like an inverse yield}{, so|, and|:} a {high|large|big} one means {a wasteful "
            "species|that a lot is used|fast depletion}",
        ),
        (
            "Kij is the half saturation constant of species i for resource j",
            "{Kij|K|K_ij|the constant K} {is|gives|means|represents} the {resource level|"
            "concentration|amount of resource|density of R} {at which|where|for which} {growth|"
            "the growth rate|the species} {is half of its maximum|reaches half of r|is at 50%}",
            "{a low|a small|a lower} {K|Kij} {means|shows|indicates} that {the species|it} "
            "{grows well|is efficient|can still grow} {at low resource levels|when food is "
            "scarce|on very little}",
        ),
    ),
    "5.6e.explanation": (
        (
            "coexistence is only possible where the zero net growth isoclines intersect",
            "{the|a} {third|new|extra} {species' nullcline|ZNGI|isocline|L-shaped line} would "
            "{have to|need to} {go|pass|run} {exactly |precisely |}through {the same point|the "
            "intersection|(2, 3)|the crossing of the other two}, which {is very unlikely|almost "
            "never happens|would be a coincidence|is not realistic}",
            "{if|when} {species 3|a third species|the invader} {can grow|has a lower R*|does "
            "better} {at the equilibrium|at that point|there} it {replaces|outcompetes|pushes out}"
            " {one of the others|a resident|species 1 or 2}, {otherwise|and if not|or else} it "
            "{dies out|goes extinct|cannot invade}",
        ),
        (
            "the number of coexisting species cannot exceed the number of limiting resources",
            "{there are|we have|the model has} {only |just |}two {resources|limiting factors|"
            "niches}{, so|, therefore|, and thus} {at most|only|no more than} two {species|"
            "competitors|of them} can {coexist|survive|persist} {at equilibrium|in the long run|"
            "stably}",
            "{each|every} species {must be|has to be|needs to be} {limited by|the best at|"
            "specialised on} {a different|its own|another} resource and {none is left|both are "
            "taken|there is no third one} {for species 3|for a newcomer|here}",
        ),
    ),
    "6.1g.explanation": (
        (
            "the competitive exclusion principle only holds for populations at stable equilibrium",
            "{no|not really|it does not|I would say no}, {because|since|as} the {principle|rule|"
            "exclusion principle} {assumes|is about|only applies to|needs} {an equilibrium|"
            "constant densities|a steady state} and {here|in experiment 2|in my simulation} {the "
            "populations cycle|there are oscillations|we get a limit cycle|nothing settles}",
            "{at first sight|in a way|strictly speaking} {yes|it does}, {because|since} {two "
            "wasps|two predators|P1 and P2} {share|live on|eat} {one prey|a single resource|the "
            "same host}, but {the system is not stable|the densities keep changing|it fluctuates}",
        ),
        (
            "fluctuations in the resource create temporal niches",
            "{P1|wasp 1|the first wasp|one wasp} {does better|grows faster|wins|has the advantage} "
            "{at low prey density|when prey is scarce|in the troughs|below N = 83} {and|while|"
            "whereas} {P2|wasp 2|the other} {at high density|when prey is abundant|in the peaks}",
            "{the prey|N|the host} {goes up and down|oscillates|keeps cycling}, so {each wasp|"
            "each predator|both} {gets a turn|has a good period|can recover} {in every cycle|"
            "part of the time|before it dies out}",
        ),
        (
            "this mechanism is called relative nonlinearity of competition",
            "{their|the two|the} {functional responses|curves|type II responses} {cross|have "
            "different shapes|differ in curvature|saturate differently} {because of|due to|"
            "thanks to} {the handling times|different a and Th|a trade-off}",
        ),
    ),
}
# A textbook that a few students quote, each on their own.
TEXTBOOK = {
    "5.6a.explanation": "for essential resources the per capita growth rate of a population is "
    "set by whichever resource is in shortest supply relative to the requirements of that species",
    "5.6e.explanation": "in a homogeneous habitat at equilibrium there can be no more species "
    "than there are resources that limit them",
    "6.1g.explanation": "two consumers can persist on a single biotic resource if one of them "
    "generates cycles from which the other is able to profit",
}
SHORT = ("They compete", "I don't know", "See my graph", "No", "Because of competitive exclusion")
OPENINGS = ("", "I think ", "Basically, ", "In this model ", "As we saw in the lecture, ")
LINKS = (". ", ". Also, ", ", and ", ". Furthermore, ", "; ", ". Besides that, ")
SYNONYMS = {"only": "just", "because": "since", "so": "thus", "needs": "requires", "but": "yet"}
SYNONYMS |= {"species": "population", "resource": "nutrient", "wasp": "parasitoid", "two": "2"}
SYNONYMS |= {"means": "implies", "grow": "increase", "prey": "host", "can": "may", "is": "is just"}


def prose(question: str, luck: random.Random, skill: float) -> str:
    if luck.random() < (1 - skill) / 4:
        return luck.choice(SHORT) + "."
    said = []
    for slide, *patterns in IDEAS[question]:
        if luck.random() < 0.25:
            said.append(slide)
        said += [_filled(pattern, luck) for pattern in patterns if luck.random() < skill * 0.7]
    if luck.random() < 0.03 or not said:
        said.append(TEXTBOOK[question])
    if luck.random() < 0.4:
        luck.shuffle(said)
    text = _early(OPENINGS, luck) + said[0]
    text += "".join(_early(LINKS, luck) + sentence for sentence in said[1:])
    text = " ".join(_mistyped(word, luck, 0.01) for word in text.split())
    return re.sub(r"(?:^|\. )[a-z]", lambda start: start[0].upper(), text) + "."


def lightly_edited(text: str, luck: random.Random) -> str:
    """About one word in eight is changed or dropped, and sentences may change places."""
    sentences = text.rstrip(".").split(". ")
    if luck.random() < 0.4:
        luck.shuffle(sentences)
    words = [word for word in ". ".join(sentences).split() if luck.random() > 0.04]
    words = [SYNONYMS.get(word, word) if luck.random() < 0.5 else word for word in words]
    return luck.choice(OPENINGS) + " ".join(_mistyped(word, luck, 0.02) for word in words) + "."


def _filled(pattern: str, luck: random.Random) -> str:
    return re.sub(r"\{(.*?)\}", lambda choice: _early(choice[1].split("|"), luck), pattern)


def _early(choices: list[str] | tuple[str, ...], luck: random.Random) -> str:
    return luck.choices(choices, [1 / (rank + 2) for rank in range(len(choices))])[0]


def _mistyped(word: str, luck: random.Random, chance: float) -> str:
    if len(word) < 5 or luck.random() > chance:
        return word
    gap = luck.randrange(1, len(word) - 1)
    return word[:gap] + word[gap + 1 :]
