"""Which column of the table of genes holds what, and in which unit."""

import re
from functools import lru_cache

from ..._support.errors import warn
from ..._tables.layout import heading_key
from ..._tables.table import Column, Table
from ..wording import column_option
from .choices import GENE_ROLES, Choices, Roles, chosen_columns, free_columns, title

HALF_LIVES = ("mrna_half_life", "protein_half_life")
_MINUTES = {
    unit: minutes
    for units, minutes in (
        ("s sec secs second seconds", 1 / 60),
        ("min mins minute minutes", 1.0),
        ("h hr hrs hour hours", 60.0),
        ("d day days", 1440.0),
    )
    for unit in units.split()
}
_GENE = re.compile(
    r"(gene|target|node)?s?(name|symbol|id)?|orf|locus(tag)?|(systematic|standard|orf)name"
)
_HALF_LIFE = re.compile(r"half ?(life|lives|time)|\bhl\b|\bt ?(1 2|12|half)\b")
_MRNA = {"mrna", "mrnas", "rna", "rnas", "transcript", "transcripts"}
_PROTEIN = {"protein", "proteins", "prot"}
_THRESHOLD = {"threshold", "thresholds", "k", "kd"}
_COUNTING = frozenset(
    re.split(
        r"\s+",
        """level levels count counts copies copy number numbers num no n of per cell abundance
        amount molecule molecules mean average avg median steady state expression in""",
    )
)
_NOT_COUNTS = re.compile(r"[tcfr]pk?m|ppm|[munpµμ]m|log\d*|ln|au|ibaq|lfq|intensity|reads")


def _words(heading: str) -> str:
    """The heading in lower-case words: mRNAHalfLife_h gives "mrna half life h"."""
    text = re.sub("[mM]?RNAs?", lambda found: f" {found[0].lower()} ", heading.replace("½", " 12 "))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold()
    text = re.sub(r"^(mrna|protein)(?=[a-z]{2})", r"\1 ", text)
    return " ".join(re.findall(r"[^\W_]+", text))


@lru_cache(maxsize=1024)
def gene_role(heading: str) -> str | None:
    """The role that a heading gives its column."""
    if (key := heading_key(heading)) and _GENE.fullmatch(key) and key != "s":
        return "gene"
    text, half_lives = _HALF_LIFE.subn(" ", _words(heading))
    words = set(text.split()) - _COUNTING
    kinds = {"mrna": _MRNA, "protein": _PROTEIN, "threshold": _THRESHOLD}
    found = [kind for kind, known in kinds.items() if words & known]
    if len(found) != 1 or (half_lives and found == ["threshold"]):
        return None
    # Any other word may change the meaning, as in "mRNA decay rate" and "protein length".
    others = words - kinds[found[0]] - (_MINUTES.keys() if half_lives else set())
    if not all(map(_NOT_COUNTS.fullmatch, others)):
        return None
    return f"{found[0]}_half_life" if half_lives else found[0]


def minutes_in(text: str) -> float | None:
    """The minutes in the unit of time that a heading or a cell names, if it names one."""
    return next((_MINUTES[word] for word in _words(text).split() if word in _MINUTES), None)


def gene_columns(table: Table, choices: Choices) -> Roles:
    roles = chosen_columns(table, choices, GENE_ROLES)
    for role in GENE_ROLES:
        found = [c for c in free_columns(table, roles) if c.is_named and gene_role(c.name) == role]
        if role not in roles and found:
            roles[role] = found[0] if role == "gene" else _in_molecules(table, role, found)
    free = free_columns(table, roles)
    if "gene" not in roles and free:
        is_numbering = len(free) > 1 and free[0].is_row_numbers and not free[1].is_numeric
        roles["gene"] = free[1 if is_numbering else 0]
    if roles.keys() == {"gene"} and not any(column.is_named for column in table.columns):
        _assign_by_place(table, roles)
    if "gene" not in roles or not (roles.keys() - {"gene"} or _has_known_headings(table)):
        raise table.error(
            f"{table.name} has no column of genes, or none of their levels or half-lives. Head the "
            f"columns with some of {', '.join(GENE_ROLES)}, or choose them, as in "
            f"{column_option('mrna', 2)}."
        )
    for column in free_columns(table, roles):
        if column.is_numeric and column.is_named and gene_role(column.name) != "gene":
            warn(
                f"{table.name}: {title(column)} is not used, since its heading does not name one "
                f"of {', '.join(GENE_ROLES[1:])}. If it is one, choose it, as in "
                f"{column_option('mrna_half_life', column.name)}."
            )
    return {role: roles.get(role) for role in GENE_ROLES}


def _has_known_headings(table: Table) -> bool:
    return any(gene_role(column.name) not in (None, "gene") for column in table.columns)


def _in_molecules(table: Table, role: str, found: list[Column]) -> Column:
    """The one column for the role. A unit that is not molecules or time is refused."""
    usable = [c for c in found if not any(map(_NOT_COUNTS.fullmatch, _words(c.name).split()))]
    if not usable:
        raise found[0].error(
            f"{table.name}: {title(found[0])} is not in molecules per cell or in units of time. "
            f"Convert it and change its heading, or leave it out with {column_option(role, None)}."
        )
    if len(usable) > 1:
        raise usable[1].error(
            f"{table.name} has both {usable[0].name!r} and {usable[1].name!r} for the {role}. "
            f"Choose one, as in {column_option(role, table.columns.index(usable[0]) + 1)}."
        )
    return usable[0]


def _assign_by_place(table: Table, roles: Roles) -> None:
    assert roles["gene"]
    after = table.columns[table.columns.index(roles["gene"]) + 1 :]
    roles.update(zip(GENE_ROLES[1:5], after, strict=False))
    warn(
        f"{table.name} has no headings, so its columns are taken in the order "
        f"{', '.join(roles)}. If that is wrong, add a header."
    )
