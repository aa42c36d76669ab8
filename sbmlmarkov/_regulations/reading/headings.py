"""The headings that databases and people put over the columns of a table of regulations."""

import re
from functools import lru_cache

from ..._tables.layout import heading_key

# Of several columns for one role, that whose heading comes first here is taken.
_NAMED = {
    "regulator": """regulator tf transcriptionfactor regulatorygene regulating regulatinggene
        source from factor src parent upstream sigmafactor node1 nodea gene1 genea entitya""",
    "target": """target regulated regulatedgene generegulated to tg tgt gene child downstream dest
        destination operon node2 nodeb gene2 geneb entityb""",
}
# As in "TF symbol" and "target_gene_id". Names say more than ids, so they come first.
_SUFFIXES = ("genesymbol", "symbol", "", "s", "name", "genename", "gene", "genes", "node")
_ID_SUFFIXES = ("id", "geneid", "locus", "locustag", "orf")
_OTHERS = {
    "sign": "sign signs regulationsign mor modeofregulation modeofaction polarity",
    # These hold signs in some tables, and something else in others.
    "sign?": """mode effect regulatoryeffect function direction regulation regulationtype
        regulationmode interaction interactiontype type edgetype relation relationship action
        associationtype influence""",
    "activates?": "isstimulation consensusstimulation isactivation isactivator",
    "represses?": "isinhibition consensusinhibition isrepression isrepressor",
    "strength": "strength strengths regulationstrength fold foldchange fc",
    "strength?": "weight weights edgeweight coefficient coef",
    "sites": """sites site nsites numsites nosites noofsites numberofsites bindingsites
        nbindingsites numbindingsites numberofbindingsites sitecount hill hillcoefficient
        hillcoef hillcoeff hillexponent hilln nhill cooperativity""",
    "sites?": "n",
}
_RANKED = {
    role: [
        stem + suffix
        for suffixes in (_SUFFIXES, _ID_SUFFIXES)
        for stem in stems.split()
        for suffix in suffixes
    ]
    for role, stems in _NAMED.items()
} | {role: words.split() for role, words in _OTHERS.items()}
_MEANINGS = {key: (role, rank) for role, keys in _RANKED.items() for rank, key in enumerate(keys)}
_LIKE_A_NAME = re.compile(r"(gene|node)[12ab]")
_NUMBERED = re.compile(r"^\(?\d+[).:]\s*")  # RegulonDB's "1)regulatorId"


@lru_cache(maxsize=1024)
def meaning_of(heading: str) -> tuple[str, int] | None:
    """The role that a heading gives its column, and its rank among such headings.

    A role that ends in ? must be borne out by the column's cells.
    """
    found = _MEANINGS.get(heading_key(_NUMBERED.sub("", heading)))
    is_logarithm = found and found[0] == "strength" and "log" in heading.casefold()
    return None if is_logarithm else found


def marks_a_header(text: str) -> bool:
    """Whether the text is a known heading, and not one such as gene1, which may be a gene."""
    return meaning_of(text) is not None and not _LIKE_A_NAME.fullmatch(heading_key(text))


def allows_fractions(heading: str) -> bool:
    """Whether a column of sites is headed as a Hill coefficient, which need not be whole."""
    return "site" not in heading.casefold()
