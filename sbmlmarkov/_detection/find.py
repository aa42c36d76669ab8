"""Find the promoters of a network, as the model's evidence and the user decide."""

from collections.abc import Iterable, Mapping, Sequence

from .._network.network import Network, claim_id
from .._support.display import option
from .._support.errors import SbmlMarkovError, listing, suggestion
from .candidates import Candidate, Producer, UnreadLaw, producers_of, read_candidates
from .judging.evidence import Evidence, Verdict
from .promoters import Gene, genes_of, naming_product, regulation_of
from .regulation import Detection, Skipped
from .scope import Scope


def find_regulation(
    network: Network,
    *,
    only: Sequence[str] = (),
    skip: Sequence[str] = (),
    force: Sequence[str] = (),
    compact: bool | None = None,
) -> Detection:
    """Find the promoters to convert, and say why each look-alike is left as it is.

    Each option takes ids of producers, promoters or products. `only` converts just these and
    `force` converts these too, whatever the model says they are. `skip` leaves these as they are.
    `compact` is the option of `convert`.
    """
    only, skip, force = _ids(only), _ids(skip), _ids(force)
    scope = Scope(network)
    producers = producers_of(network, scope)
    evidence = Evidence(producers, scope)
    known = _producers_by_name(producers)
    named = {producer for name in (*only, *force) for producer in known.get(name, ())}
    named |= {producer.id for producer in producers if evidence.may_use_up_its_regulator(producer)}
    laws = read_candidates(producers, scope, named, compact)
    terms = {name: law for name, law in laws.items() if isinstance(law, Candidate)}
    verdicts = {name: evidence.judge(term) for name, term in terms.items()}

    def genes(chosen: Iterable[str]) -> list[Gene]:
        return genes_of([terms[name] for name in chosen], evidence, scope)

    # Ids come from the default choice, so that an option does not rename the other promoters.
    accepted = [name for name in terms if verdicts[name].is_promoter]
    found = genes(accepted)
    taken = set(known).difference(network.quantities)
    ids: dict[str, str] = {}
    for gene in (*found, *genes(name for name in terms if not verdicts[name].is_promoter)):
        name = claim_id(naming_product(gene, evidence), taken)
        while name in known and name != naming_product(gene, evidence):
            name = claim_id(naming_product(gene, evidence), taken)
        ids |= {term.producer.id: name for term in gene.terms}

    for producer, name in ids.items():
        if producer not in known.setdefault(name, []):
            known[name].append(producer)

    left = {producer for name in skip for producer in _look_up(name, known, "skip")}
    wanted = {
        producer
        for keyword, names in (("only", only), ("force", force))
        for name in names
        for producer in _to_convert(name, _look_up(name, known, keyword), laws, verdicts, left)
    }
    chosen = [
        name
        for name in terms
        if name not in left and (name in wanted or (not only and verdicts[name].is_promoter))
    ]

    reasons = {name: _why_converted(name, verdicts[name]) for name in chosen}
    used: set[str] = set()
    promoters = tuple(
        regulation_of(gene, claim_id(_promoter_id(gene, ids, evidence), used), reasons, scope)
        for gene in (found if chosen == accepted else genes(chosen))
    )
    skipped = tuple(
        Skipped((name,), _why_skipped(law, verdicts, name in left), name in terms)
        for name, law in laws.items()
        if name not in reasons
    )
    return Detection(promoters, skipped)


def _ids(names: Sequence[str]) -> Sequence[str]:
    return (names,) if isinstance(names, str) else names


def _producers_by_name(producers: list[Producer]) -> dict[str, list[str]]:
    """The ids of the producers that each producer's or product's id stands for."""
    known: dict[str, list[str]] = {}
    for producer in producers:
        for name in dict.fromkeys((producer.id, *producer.products)):
            known.setdefault(name, []).append(producer.id)
    return known


def _promoter_id(gene: Gene, ids: Mapping[str, str], evidence: Evidence) -> str:
    """A gene's default id, or its product's if an option split it from the gene of that id."""
    product = naming_product(gene, evidence)
    name = next(ids[term.producer.id] for term in gene.terms if product in term.producer.products)
    return name if name.startswith(product) else product


def _look_up(name: str, known: Mapping[str, list[str]], keyword: str) -> list[str]:
    if not isinstance(name, str) or name not in known:
        raise SbmlMarkovError(
            f"{name!r}, given for {option(keyword)}, is not the id of a reaction, a promoter or "
            f"anything that a reaction or a rate rule makes.{suggestion(name, known)} `sbml2markov "
            "inspect` lists the ids.",
            element=name,
        )
    return known[name]


def _to_convert(
    name: str,
    producers: list[str],
    laws: Mapping[str, Candidate | UnreadLaw],
    verdicts: Mapping[str, Verdict],
    left: set[str],
) -> list[str]:
    """Which of the producers that `name` stands for to convert: the promoters, or else all.

    Those in `left` are skipped. Raises if that leaves no producer with a reading.
    """
    readable = [producer for producer in producers if producer in verdicts]
    if not readable:
        near = [law for law in map(laws.get, producers) if isinstance(law, UnreadLaw)]
        why = near[0].obstacle if near else "no term of it both makes a product and saturates"
        culprit = near[0].producer.id if near else listing(producers)
        raise SbmlMarkovError(
            f"{name!r} cannot be converted: the law of {culprit} is not a partition function, "
            f"because {why}. Leave that id out, or write the law as Hill terms.",
            element=name,
        )
    if left.issuperset(readable):
        raise SbmlMarkovError(
            f"{name!r} is both to be converted and to be skipped. Choose one.", element=name
        )
    readable = [producer for producer in readable if producer not in left]
    return [producer for producer in readable if verdicts[producer].is_promoter] or readable


def _why_converted(producer: str, verdict: Verdict) -> str:
    if verdict.is_promoter:
        return f"{producer} is taken for gene regulation, because {verdict.reason}."
    return f"{producer} is converted on request, although {verdict.reason}."


def _why_skipped(law: Candidate | UnreadLaw, verdicts: dict[str, Verdict], on_request: bool) -> str:
    if on_request:
        return f"It is left as it is on request ({option('skip')})."
    if isinstance(law, UnreadLaw):
        if not law.producer.products:
            return f"It has a saturating term, but {law.obstacle}."
        return f"It is not a partition function, because {law.obstacle}."
    verdict = verdicts[law.producer.id]
    if verdict.is_promoter:
        return f"It is not among the ids that were asked for ({option('only')})."
    return (
        f"It has the form of a promoter, but {verdict.reason}. If it is a gene, name it in "
        f"{option('only')} or give it convert = true."
    )
