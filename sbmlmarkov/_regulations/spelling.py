"""Names that may be one gene spelt in two ways, and names that a program may have damaged."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

from .._support.display import option
from .._support.errors import listing, warn
from .records import StatedEdge
from .wording import counted, examples

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(
    rf"\d\d?[-. ]+{_MONTH}(-\d+)?|(mar|sep|dec)-\d\d|\d{{4}}-\d\d-\d\d( 00:00:00)?"
    r"|\d\d?[/.]\d\d?[/.]\d{4}|\d\.\d+e\+\d+",
    re.IGNORECASE,
)
_LIKE_MISSING = ("NA", "N/A", "NaN", "nan", "NULL", "null", "None")
_YEAST_PROTEIN = re.compile(r"[A-Z][a-z]{2}\d+p|Y[a-z]{2}\d{3}[wc]p")  # Gal4p, of GAL4


def _folded(name: str) -> str:
    return (name[:-1] if _YEAST_PROTEIN.fullmatch(name) else name).casefold()


def _spellings(names: Iterable[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        groups.setdefault(_folded(name), []).append(name)
    return groups


def synonyms(
    edges: Sequence[StatedEdge], names: Sequence[str], ignore_case: bool | None, notes: list[str]
) -> dict[str, str]:
    """The gene for each name that is another spelling of it. A target's spelling is the gene's.

    In flies dl and Dl are two genes. So by default names are merged only where the table writes
    regulators as proteins and targets as genes, as RegulonDB (AraC, araC) and YEASTRACT do.
    """
    regulators, targets = {e.regulator for e in edges}, {e.target for e in edges}
    groups = [
        sorted(group, key=lambda name: name not in targets)
        for group in _spellings(names).values()
        if len(group) > 1
    ]
    if ignore_case is None:
        pairs = [group for group in groups if _is_gene_and_protein(group, regulators, targets)]
        merged = pairs if len(pairs) > max(1, len(regulators & targets)) else []
    else:
        merged = groups if ignore_case else []
    if merged:
        remedy = f" If they are not, use {option('ignore_case', False)}." * (ignore_case is None)
        (warn if remedy else notes.append)(
            f"Spellings that differ in case are taken for one gene ({_shown(merged)}).{remedy}"
        )
    found = {name: gene for gene, *others in merged for name in others}
    if ignore_case is None and (apart := [group for group in groups if group[1] not in found]):
        warn(
            f"Names that differ only in case are taken for different genes ({_shown(apart)}). If "
            f"they are the same, use {option('ignore_case', True)}."
        )
    return found


def _is_gene_and_protein(group: list[str], regulators: set[str], targets: set[str]) -> bool:
    gene, *proteins = group
    return (
        gene in targets
        and gene not in regulators
        and all(name not in targets and len(name) > 2 and name[0].isupper() for name in proteins)
    )


def _shown(groups: Sequence[Sequence[str]]) -> str:
    return listing(("/".join(map(repr, group)) for group in groups), 3)


def gene_finder(genes: Collection[str], listed: Collection[str]) -> Callable[[str], str | None]:
    """A function that gives the network's gene for a name in the table of genes, if it has one.

    Case is ignored only where neither table has two such spellings.
    """
    known, spellings, rivals = set(genes), _spellings(genes), _spellings(listed)

    def find(name: str) -> str | None:
        if name in known:
            return name
        found = spellings.get(_folded(name), [])
        return found[0] if len(found) == len(rivals[_folded(name)]) == 1 else None

    return find


def warn_of_odd_names(names: Sequence[str]) -> None:
    if dates := [name for name in names if _DATE.fullmatch(name)]:
        warn(
            f"A spreadsheet may have turned the names of {counted(len(dates), 'gene')} into dates "
            f"or numbers ({examples(dates)}), as it does MARCH1 and SEPT2. They are kept as they "
            "are, so check that no two genes have become one."
        )
    if gaps := [name for name in names if name in _LIKE_MISSING]:
        warn(
            f"Words that can mark a missing value are taken for names of genes ({examples(gaps)}). "
            "If they are not, remove their rows."
        )
    by_letters: dict[str, list[str]] = {}
    for name in names:
        by_letters.setdefault(re.sub(r"[\W_]", "", name), []).append(name)
    if alike := [group for group in by_letters.values() if len(group) > 1]:
        warn(
            "Names that differ only in punctuation are taken for different genes "
            f"({_shown(alike)}). If they are the same, spell them alike."
        )
    if lists := [name for name in names if re.search(r"\w[;,|] ?[^\W\d]", name)]:
        warn(
            f"A cell that lists several names is taken for one gene ({examples(lists)}). Give "
            "each regulator and target a row of its own."
        )
