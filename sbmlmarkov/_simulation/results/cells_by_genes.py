"""A result as AnnData, the matrix of cells by genes that single-cell tools read."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._support.display import option
from ..._support.errors import SbmlMarkovError, warn
from ..._support.extras import optional_module
from .recording import Recording

_MRNA = "mRNA_"
_PURPOSE = "A result as AnnData (.h5ad)"


def anndata_module() -> Any:
    return optional_module("anndata", "anndata", _PURPOSE)


def cells_by_genes(
    recording: Recording, counts: Callable[[str], np.ndarray], times: ArrayLike | None
) -> Any:
    """A cell for each run at each of `times`. `counts` gives a species' molecules."""
    anndata = anndata_module()
    if recording.moments:
        raise SbmlMarkovError(
            "This result holds only the mean and deviation, and no single cells. Simulate without "
            f"{option('statistics_only')}.",
            element="statistics_only",
        )
    points = _points_at(recording.time, times)
    units = recording.units
    held = [name for name in recording.ids if name in units and not units[name].is_promoter_state]
    if not held:
        raise SbmlMarkovError(
            "This result holds no species, so it has no counts for AnnData. Use to_pandas(), or "
            "save it as .csv."
        )

    def matrix(ids: Sequence[str]) -> np.ndarray:
        """(cells, ids), with NaN for a species that was not recorded."""
        values = np.full((len(points) * recording.runs, len(ids)), np.nan, order="F")
        for column, name in enumerate(ids):
            if name in is_held:
                values[:, column] = counts(name)[:, points].T.ravel()
        return np.ascontiguousarray(values)

    is_held = set(held)
    genes = _recorded_genes(recording, held)
    mrnas = [_MRNA + gene for gene in genes]
    if not genes:
        shown, ids, layers = "species", held, {}
        names = [recording.names.label(name) for name in held]
    else:
        has_mrna = not is_held.isdisjoint(mrnas)
        shown, ids = ("mRNA", mrnas) if has_mrna else ("protein", genes)
        layers = {} if is_held.isdisjoint(genes) else {"protein": matrix(genes)}
        names = _gene_names(recording, genes)
        _warn_of_gaps(ids, is_held)
    paired = {*mrnas, *genes}
    others = [name for name in held if name not in paired] if genes else []

    pandas = optional_module("pandas", "anndata", _PURPOSE)
    runs = np.tile(np.arange(recording.runs), len(points))
    cells = [f"run{run}_{point}" for point in points for run in range(recording.runs)]
    obs = {"run": runs, "time": np.repeat(recording.time[points], recording.runs)}
    about = {"X": shown, "method": recording.method, "assumptions": list(recording.notes)}
    data = anndata.AnnData(
        matrix(ids),
        obs=pandas.DataFrame(obs, pandas.Index(cells, dtype=object)),
        var=pandas.DataFrame(index=pandas.Index(names, dtype=object)),
        layers=layers,
        uns={
            "sbmlmarkov": about | ({} if recording.seed is None else {"seed": str(recording.seed)})
        },
    )
    data.var["sbml_id"] = np.array(genes or held, object)
    if others:
        data.obsm["other_species"] = pandas.DataFrame(
            matrix(others), data.obs_names, pandas.Index(others, dtype=object)
        )
    return data


def _points_at(recorded: np.ndarray, times: ArrayLike | None) -> list[int]:
    """The indices of the recorded times that were asked for; by default that of the last."""
    if times is None:
        return [len(recorded) - 1]
    try:
        wanted = np.atleast_1d(np.asarray(times, float))
    except (TypeError, ValueError):
        wanted = np.empty(0)
    if wanted.ndim != 1 or not len(wanted) or not np.isfinite(wanted).all():
        raise SbmlMarkovError(
            f"times is {times!r}. Give one or more of the times in `result.time`.", element="times"
        )
    points = [int(np.abs(recorded - time).argmin()) for time in wanted]
    for time, nearest in zip(wanted, recorded[points], strict=True):
        if not np.isclose(time, nearest, rtol=1e-9, atol=0):
            raise SbmlMarkovError(
                f"The time {time:.10g} was not recorded. The nearest is {nearest:.10g}. Choose "
                "from `result.time`, or simulate with these `times`.",
                element="times",
            )
    return list(dict.fromkeys(points))


def _recorded_genes(recording: Recording, held: Sequence[str]) -> list[str]:
    """Each G for which the model has both `mRNA_G` and `G`, and the result either."""
    # A result that holds only some species still knows every id of its model.
    known = {*recording.units, *recording.names.ids}
    not_species = {*recording.columns, *recording.rates} - recording.units.keys()
    genes: dict[str, None] = {}
    for name in held:
        for gene in (name.removeprefix(_MRNA), name):
            pair = {gene, _MRNA + gene}
            if pair <= known and pair.isdisjoint(not_species):
                genes[gene] = None
                break
    return list(genes)


def _gene_names(recording: Recording, genes: Sequence[str]) -> list[str]:
    """The genes as their table spelt them, where the species' names tell, and else their ids."""
    ids = recording.names.ids
    spelt = {
        found[0].removeprefix(_MRNA): name.removesuffix(" mRNA")
        for name, found in ids.items()
        if name.endswith(" mRNA") and len(found) == 1 and found[0].startswith(_MRNA)
    }
    names = [spelt.get(gene, gene) for gene in genes]
    return names if len(set(names)) == len(names) else list(genes)


def _warn_of_gaps(ids: Sequence[str], held: set[str]) -> None:
    if absent := [name for name in ids if name not in held]:
        warn(
            f"The mRNA of {len(absent):,} of the {len(ids):,} genes was not recorded, such as "
            f"{absent[0]}, so X has NaN there."
        )
