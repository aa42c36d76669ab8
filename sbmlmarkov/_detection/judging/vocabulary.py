"""The words and ontology terms by which a model says what an element is."""

import re
from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import unquote

from ..._network.names import GUID
from ..._network.network import Label

_MARKUP = re.compile(r"<[^<>]*>")
_WORD = re.compile(r"[A-Z]{3,}(?=pp?(?![a-z]))|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_STEM = re.compile(r"[a-z]{3,}|\b[a-z]{1,2} \d+|\b[a-z]{2}\b")
_RNA_IN_AN_ID = re.compile(r"(?:m|mi|si|s|pre)?RNAs?|[mM]rna")
_RESOURCE = re.compile(r"""resource=["'](?:https?://[^/"']+/|urn:miriam:)([^"']+)""")
_CITATION = re.compile(r"<(\w+):(isDescribedBy|occursIn|hasTaxon|isEncodedBy)\b.*?</\1:\2>", re.S)
_ONTOLOGY_TERM = re.compile(r"([A-Za-z]+)[:_](\d+)$")


@dataclass(frozen=True, slots=True)
class Description:
    """What a model says about one element, in a form that can be searched."""

    words: str  # of the id and the name, in lower case
    notes: str  # the same, of the notes
    terms: tuple[str, ...]  # such as "SBO:183", "GO:6351" and "UNIPROT:P04386"


@dataclass(frozen=True, slots=True)
class Topic:
    """The words and ontology terms for one kind of thing or process, such as RNA or transport.

    Each method returns the sign that it finds, such as "has 'rna' in its name", or an empty string.
    """

    words: re.Pattern[str]
    terms: frozenset[str]  # whole terms, or the names of collections in which every term counts

    def in_name(self, description: Description) -> str:
        found = self.words.search(description.words)
        return f"has {found[0]!r} in its name" if found else ""

    def in_notes(self, description: Description) -> str:
        found = self.words.search(description.notes)
        return f"has {found[0]!r} in its notes" if found else ""

    def in_terms(self, description: Description) -> str:
        for term in description.terms:
            if term in self.terms or term.partition(":")[0] in self.terms:
                return f"is annotated {spell_term(term)}"
        return ""

    def declared(self, description: Description) -> str:
        """The sign of the topic in an element's annotations or else its name, but not its notes."""
        return self.in_terms(description) or self.in_name(description)


def describe(identifier: str, label: Label) -> Description:
    terms = [] if label.sbo is None else [f"SBO:{label.sbo}"]
    if label.annotation:
        terms.extend(map(_normalise_term, _RESOURCE.findall(_CITATION.sub("", label.annotation))))
    # A random id would now and then spell a word such as "aa" or "ca 2".
    names = dict.fromkeys(filter(None, (label.name, GUID.sub("", identifier))))
    return Description(
        words=" . ".join(map(_words, names)),
        notes=_words(_MARKUP.sub(" ", label.notes)),
        terms=tuple(dict.fromkeys(terms)),
    )


def is_material(reactant: Description, products: list[Description]) -> bool:
    """Whether products are made of the reactant: a supply, an RNA, or a namesake (STAT, pSTAT)."""
    if RNA.declared(reactant):
        return True
    is_supply = any(topic.declared(reactant) for topic in (DUMMY, CHEMICAL, GENE, DNA))
    if is_supply and not TRANSCRIPTION_FACTOR.declared(reactant):
        return True
    stems = [s for p in products if not RNA.declared(p) for s in _STEM.findall(p.words)]
    return any(
        own in stem or stem in own for own in _STEM.findall(reactant.words) for stem in stems
    )


def spell_term(term: str) -> str:
    """The term as its ontology writes it: GO:0006351 for GO:6351."""
    collection, _, code = term.partition(":")
    return f"{collection}:{code.zfill(7)}" if collection in ("GO", "SBO", "CL", "BTO") else term


def _words(text: str) -> str:
    """Split an id or a text into lower-case words: "LacI_mRNA" gives "lac i rna"."""
    return " ".join(_WORD.findall(_RNA_IN_AN_ID.sub(" rna ", text))).lower() if text else ""


@lru_cache(maxsize=4096)
def _normalise_term(resource: str) -> str:
    """One spelling for the many forms of MIRIAM URNs and identifiers.org addresses."""
    path = unquote(resource).removeprefix("obo.").removeprefix("obo/").rstrip("/")
    collection, code = re.split("[/:]", path)[0], re.split("[/:]|NCIT_", path)[-1]
    found = _ONTOLOGY_TERM.search(path)
    if found and collection.lower() not in ("uniprot", "ncit", "taxonomy"):
        return f"{found[1].upper()}:{int(found[2])}"
    return f"{re.sub('[.-]', '_', collection.upper())}:{code}"


def _topic(words: str, any_of: str = "", **codes: str) -> Topic:
    """A topic from patterns for whole words, with `_` for a space, and from ontology terms.

    Every term counts in the collections `any_of`. `codes` lists single terms, by their collection.
    """
    pattern = "|".join(word.replace("_", " ") for word in words.split())
    terms = (f"{collection}:{code}" for collection in codes for code in codes[collection].split())
    return Topic(re.compile(rf"\b(?:{pattern})\b"), frozenset((*any_of.split(), *terms)))


# Processes

TRANSCRIPTION = _topic(
    r"trans[ck]ri\w+(?!\w*_factor) transc trscr? txn expression expr promoter genes? operon",
    SBO="183 589",
    # Transcription and gene expression, and their positive and negative regulation.
    GO="6350 6351 6355 6357 6366 9299 10467 10468 10628 10629 122 16481 32774 42789 45449 45892"
    " 45893 45941 45944",
    NCIT="C17208 C16608 C19077",
)
# Curators give the terms for translation to a lumped step that makes a protein from nothing.
PROTEIN_SYNTHESIS = _topic("protein_synthesis", SBO="184", GO="6412 6417 17148 45727")
SYNTHESIS = _topic(
    r"synth\w* syn biosynthesis production prod induc\w+ translation repress\w+",
    SBO="393",
    GO="9058 9059",
)
LOSS = _topic("degradation degr? decay loss removal dilution turnover", SBO="179")
ACTIVATION = _topic(r"(?:in|de)?activat(?:ion|es?)")
OTHER_PROCESS = _topic(
    r"""
    transport import export uptake \w+flux inflow outflow leak(?:age)? diffusion exchange
    translocation secretion sec release \w+cytosis absorption excretion infusion clearance
    \w*phosphorylation \w*acetylation \w*methylation \w*ubiquit\w+tion modif(?:ication)? cleavage
    hydrolysis conversion \w*meri[sz]ation dissociation oxidation glycolysis
    recruit(?:ment)? prolif\w* growth(?!_factor) division differentiation renewal birth death
    replication elongation \w+taxis migration infiltration infection expansion kill(?:ing)? lysis
    apoptosis angiogenesis firing gating
    """,
    # Transport, binding, dissociation, conversion, changes of chemical groups, (de)activation.
    SBO="177 178 180 182 185 204 210 211 214 215 216 224 330 587 588 655 656 657 658 659 660 665",
    any_of="EC_CODE",
)

# Things

RNA = _topic(
    "rna transcripts? messenger",
    SBO="250 278 316 334",
    CHEBI="33697 33699",
    SO="185 234 673",
    NCIT="C812 C813",
    KEGG_COMPOUND="C00046",
)
PROTEIN = _topic(
    r"proteins? prot factor receptors? \w+ase repressor activator suppressor enzyme"
    r" transporter channel",
    SBO="245 252",
    CHEBI="15841 16541 36080",
    any_of="UNIPROT EC_CODE INTERPRO PR PIRSF ENSEMBL SGD KEGG_GENES KEGG_ORTHOLOGY",
)
GENE = _topic("genes? promoter operon", SBO="243", SO="167 704")
REPORTER = _topic(r"reporter e?[gycrb]fp luciferase luc lac_?z cherry venus fluorescen\w+")
DUMMY = _topic(
    r"source src empty\w* null nil nothing void dummy sink amino_acids? aa"
    r" nucleotides? ntps?",
    SBO="291",
)
CELL = _topic(
    r"""
    cells (?:[tb]|nk|stem|helper|effector|immune|dendritic|killer|plasma|beta|host|target)_cell
    cell_(?:population|density|count|number) \w+cytes? \w+blasts?
    \w+clasts? \w+phages? \w+phils? neurons? platelets? tumou?rs? cancer ctls?
    tregs? nk bacteri\w+ pathogens? parasites? virus\w* virions? viral_load population biomass
    prey predators? infected susceptibles? vessels? capillar\w+ vascula\w+
    """,
    any_of="CL BTO UBERON TAXONOMY",
    NCIT="C12508 C12476 C12474 C12536 C12558 C12583 C12543 C12922 C12917 C3262 C9305 C14283",
)
CHEMICAL = _topic(
    r"""
    calcium ca(?=_2|_i|_cyt\w*|_er|$|_\.) sodium potassium ions? oxygen glucose lactate [ag][tdm]p
    c_?amp ip_3 pip_[23] ros drug dose metabolites?
    """,
    SBO="247 327 328",
    any_of="CHEBI KEGG_COMPOUND KEGG_DRUG PUBCHEM_COMPOUND PUBCHEM_SUBSTANCE",
)
SECRETED = _topic(
    r"\w*cytokines? chemokines? interleukins? hormones? \w*insulin glucagon cortisol"
    r" antibod\w+ mediators? plasma serum blood extracellular"
)
MODIFIED_FORM = _topic(
    r"\w*phospho\w* active activated complex bound pp(?=$|_\.)",
    SBO="253 296 297",
    PATO="2220 2354",
    any_of="MOD",
)
# Proteins that a signal switches on by phosphorylation. Only the bare name counts, since a
# "MAPK phosphatase" or an "ERK target" is often an induced gene.
_KINASE = r"(?:erk|mek|mkk|raf|mapk+|map_\d_k|akt|jnk|p_38|ikk|jak|ampk)p{0,2}"
_PHOSPHORYLATED = r"pp?_(?:stat|smad)|(?:stat|smad)(?:_\d)?_?pp?"
SIGNALLING = _topic(
    rf"(?:^|(?<=\._))(?:(?:pp?_)?{_KINASE}|{_PHOSPHORYLATED})(?:_\d+|_pp|_[a-z])*(?=$|_\.)"
)
TRANSCRIPTION_FACTOR = _topic(
    r"""
    transcription_factor sigma sig_?[a-h] tf repressor stat smad nfat nf_?k_?b nf_kappa_b [as]p_1
    irf p_53 creb hif fox_?[op] myc jun fos elk atf nrf e_2_f gata sox runx lac_?i tet_?r lux_?r
    ara_?c
    """,
    GO="3700 981",
)
NUCLEUS = _topic("nucleus nuclear nuc nucleoplasm", GO="5634 5654")
DNA = _topic(r"dna(?=$|_\.) chromosomes? plasmids?", SBO="251", CHEBI="16991", NCIT="C449")
CLOCK = _topic(r"^time(?=$|_\.)")
NOT_A_SUBSTANCE = _topic(
    "voltage potential current conductance gating firing volume mass temperature pressure"
)
NOT_MOLECULES = _topic(
    r"""
    \w*mass(?=$|_\.|_\d) \w*volume (?:cell)?vol cell_size radius voltage temperature pressure turgor
    (?:light|dark)(?=$|_\.|_intensity|_input|_signal) dose dosage fraction time(?=$|_\.) timer
    cumulative integral auc optical_density od_600
    """
)
GENE_COPY = _topic(
    r"genes?(?=$|_\.|_\d) ^genes? promoters? operons? dna(?=$|_\.|_\d) ^dna(?!_[a-z]\b|_dam|_pol)"
    r" plasmids?",
    SBO="243 251 598 634",
    SO="155 167 704",
)
COPY_NUMBER = _topic(r"copy copies copynumber ^cn$ gene_dos\w+ (?:n|number_of)_(?:genes|plasmids?)")

# Models

GENE_NETWORK = _topic(
    r"genes? genetic trans[ck]ri\w+ rna promoters? operons? expression repress\w+ circadian"
    r" \w*toggle synthetic",
    GO="7623 42752 40029 10468 6355 10467 6351",
)
OTHER_FIELD = _topic(
    r"""
    immun\w+ inflamm\w+ tumou?rs? cancer leuk[ae]+mia infection epidemic\w* vaccin\w+ wounds?
    neuron\w* bursting spik\w+ action_potentials? electrophysiolog\w+ calcium glycoly\w+
    pharmaco\w+ \w*therapy diabet\w+ insulin hormon\w+ endocrine predators? ecolog\w+ coagulation
    """,
    # Immune response, inflammation, calcium signalling, action potentials, glycolysis, secretion.
    GO="6955 2418 6954 19722 6816 51924 1508 19228 19226 6096 30073 46879",
)
