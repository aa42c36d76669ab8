"""Generated models for the benchmarks."""

import random

import sbmlmarkov
from tests.corpus import data
from tests.helpers import sbml

_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
<model id="gene_network" substanceUnits="item" extentUnits="item">
<listOfCompartments><compartment id="cell" size="1" constant="true"/></listOfCompartments>
"""


def gene_network(promoters: int, seed: int = 1) -> str:
    """Genes that each make an mRNA and a protein, in four reactions, with time in minutes.

    The protein of another gene activates or represses each one, with a Hill exponent of 2. Every
    gene has its own constants. One that is fully on has about 10 mRNAs and 250 proteins, and its
    threshold is at about 40% of what its regulator can reach.
    """
    draw = random.Random(seed)
    species, parameters, reactions = [], [], []
    for gene in range(promoters):
        typical = {"v": 1.0, "b": 0.05, "K": 100.0, "dm": 0.1, "k": 0.5, "dp": 0.02}
        parameters += [
            f'<parameter id="{name}{gene}" value="{value * draw.uniform(0.7, 1.4):.5g}" '
            'constant="true"/>'
            for name, value in typical.items()
        ]
        v, b, threshold, dm, k, dp, m, p = (f"<ci>{name}{gene}</ci>" for name in (*typical, *"mp"))
        regulator = f"p{(gene + draw.randrange(1, max(promoters, 2))) % promoters}"
        bound, empty = _squared(f"<ci>{regulator}</ci>"), _squared(threshold)
        active = draw.choice((bound, empty))
        hill = _apply("divide", _apply("times", v, active), _apply("plus", empty, bound))
        species += [
            _species(f"m{gene}", draw.randrange(10)),
            _species(f"p{gene}", draw.randrange(250)),
        ]
        reactions += [
            _reaction(
                f"transcription{gene}", "Products", f"m{gene}", _apply("plus", b, hill), regulator
            ),
            _reaction(f"mrna_decay{gene}", "Reactants", f"m{gene}", _apply("times", dm, m)),
            _reaction(
                f"translation{gene}", "Products", f"p{gene}", _apply("times", k, m), f"m{gene}"
            ),
            _reaction(f"protein_decay{gene}", "Reactants", f"p{gene}", _apply("times", dp, p)),
        ]
    lists = {"Species": species, "Parameters": parameters, "Reactions": reactions}
    body = "".join(_list(kind, "\n".join(items)) + "\n" for kind, items in lists.items())
    return f"{_HEAD}{body}</model>\n</sbml>\n"


def _apply(operator: str, *operands: str) -> str:
    return f"<apply><{operator}/>{''.join(operands)}</apply>"


def _squared(base: str) -> str:
    return _apply("power", base, '<cn type="integer">2</cn>')


def _list(kind: str, items: str) -> str:
    return f"<listOf{kind}>{items}</listOf{kind}>"


def _species(name: str, count: int) -> str:
    return (
        f'<species id="{name}" compartment="cell" initialAmount="{count}" '
        'hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>'
    )


def _reaction(name: str, side: str, species: str, law: str, modifier: str = "") -> str:
    parts = _list(
        side, f'<speciesReference species="{species}" stoichiometry="1" constant="true"/>'
    )
    if modifier:
        parts += _list("Modifiers", f'<modifierSpeciesReference species="{modifier}"/>')
    return (
        f'<reaction id="{name}" reversible="false">{parts}<kineticLaw>'
        f'<math xmlns="http://www.w3.org/1998/Math/MathML">{law}</math></kineticLaw></reaction>'
    )


def regulatory_model(name):
    """The Hill model of `yeast.tsv` or `ecoli.tsv`, with levels and half-lives like yeast's."""
    levels = {"mrna": 3, "protein": 3000, "mrna_half_life": 20, "protein_half_life": 90}
    return sbmlmarkov.from_regulations(data.regulatory_network(name), **levels)


def dividing_gene(transcription, trigger):
    """A gene with mRNA and protein, in a cell that divides once in each unit of time."""
    return sbml(f"""
        species M = 1, P = 10, $A = 1
        -> M; 2 * {transcription} * A / (1 + A); M -> ; 2 * M; -> P; 4 * M
        {trigger} M = M / 2, P = P / 2
    """)
