"""A simulation's result, as users see it."""

import io
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..._support.display import option, renaming
from ..._support.errors import SbmlMarkovError, UnknownIdError, listing, suggestion
from ..._support.extras import optional_module
from ..._support.files import replacing
from ..._support.html import html_summary
from ..._support.plotting import draw_course, new_axes
from . import storage
from .cells_by_genes import cells_by_genes
from .final_state import FinalState
from .recording import JumpLog, PromoterStates, Recording

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PLOTTED = 8


class Result:
    """Runs at some times. `result[id]` is an array of (runs, points).

    Values are in the units that the id has in the source model's equations, unless a method's
    name says otherwise. The id of a reaction gives its rate: in the source's units if the source
    has it, and in firings per time if the conversion added it.
    """

    def __init__(self, recording: Recording) -> None:
        self._recording = recording

    @property
    def time(self) -> np.ndarray:
        return self._recording.time

    @property
    def method(self) -> str:
        return self._recording.method

    @property
    def runs(self) -> int:
        return self._recording.runs

    @property
    def seed(self) -> int | None:
        """The seed that was given or drawn; None for a deterministic method."""
        return self._recording.seed

    @property
    def system_size(self) -> float:
        """Molecules per unit of substance. A species may have a size of its own: use `counts`."""
        return self._recording.sizes.system_size

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The values that were changed for this simulation: numbers, or arrays over the runs."""
        return self._recording.parameters

    @property
    def assumptions(self) -> tuple[str, ...]:
        """A sentence for each assumption, choice and warning that bears on this result."""
        return self._recording.notes

    @property
    def ids(self) -> tuple[str, ...]:
        """Every species, what else varies or was given for each run, and any listed rates."""
        return self._recording.ids

    @cached_property
    def final_state(self) -> FinalState:
        """Each run's whole state at the last time, from which `start` goes on."""
        return FinalState(self._recording)

    def __contains__(self, name: object) -> bool:
        recording = self._recording
        return name in recording.columns or name in recording.moments or name in recording.rates

    def __iter__(self) -> Iterator[str]:
        return iter(self.ids)

    def __getitem__(self, name: str) -> np.ndarray:
        return self._recording.in_source_units(self._id_with_runs(name))

    def amount(self, species: str) -> np.ndarray:
        """The amount in the source model's unit of substance, as (runs, points)."""
        recording, species = self._recording, self._species_id(species)
        return recording.in_source_substance(species, recording.held_amount(species))

    def concentration(self, species: str) -> np.ndarray:
        return self.amount(species) / self._recording.volume(self._id(species))

    def counts(self, species: str) -> np.ndarray:
        """The number of molecules, as (runs, points); whole wherever the species jumps."""
        species = self._species_id(species)
        held = self._recording.held_amount(species)
        is_counted = self._recording.units[species].held_in_molecules
        return held * (1.0 if is_counted else self._recording.sizes.of(species))

    def mean(self, name: str) -> np.ndarray:
        """The mean over the runs, at each time."""
        if (name := self._id(name)) in self._recording.moments:
            return self._recording.moments[name][0].copy()
        return self[name].mean(axis=0)

    def std(self, name: str) -> np.ndarray:
        """The sample standard deviation over the runs; 0 for a single run."""
        if (name := self._id(name)) in self._recording.moments:
            return self._recording.moments[name][1].copy()
        return self[name].std(axis=0, ddof=min(self.runs - 1, 1))

    def quantile(self, name: str, q: ArrayLike) -> np.ndarray:
        """The quantile `q`, from 0 to 1, over the runs at each time. Several give a row each."""
        levels = np.asarray(q, float)
        if not ((levels >= 0) & (levels <= 1)).all():
            raise SbmlMarkovError(
                f"q is {q!r}. Give fractions from 0 to 1, such as 0.95.", element="q"
            )
        return np.quantile(self[name], levels, axis=0)

    def occupancy(self, promoter: str) -> np.ndarray:
        """The share of gene copies in each of the promoter's states, as (points, states).

        The states of each of a compact promoter's chains add up to 1.
        """
        own = self._promoter(promoter)
        return np.column_stack([self.mean(state) for state in own.states]) / own.copies

    def state_path(self, promoter: str) -> np.ndarray:
        """The index of the promoter's state, as (runs, points)."""
        states = self._single_chain(promoter).states
        return sum((i * self[state] for i, state in enumerate(states)), np.zeros(1)).astype(int)

    def dwell_times(
        self, promoter: str, *, by: Literal["state", "activity"] = "state"
    ) -> dict[str, np.ndarray]:
        """The length of each complete stay, by state id or by "active" and "inactive".

        A state is active at half of the highest activity or more. Stays that the end cuts off are
        left out, so simulate for much longer than they last.
        """
        if by not in ("state", "activity"):
            raise SbmlMarkovError(f"by is {by!r}. Give 'state' or 'activity'.", element="by")
        if by == "state":
            chains = self._single_copy(promoter).by_chain()
            stays = (self._promoter_log.dwell_times(chain, chain.states) for chain in chains)
            return {state: lengths for own in stays for state, lengths in own.items()}
        own = self._single_chain(promoter)
        kinds = ["active" if activity >= 0.5 else "inactive" for activity in own.activities]
        return self._promoter_log.dwell_times(own, kinds)

    @cached_property
    def jumps(self) -> np.recarray:
        """Every jump, with the fields `run`, `time` and `reaction`. Needs `log_jumps=True`."""
        log = self._recording.log
        if log is None:
            raise SbmlMarkovError(
                f"No jumps were logged. Simulate with {option('log_jumps', True)}.",
                element="log_jumps",
            )
        columns: Any = [log.runs, log.times, np.array(log.ids, object)[log.reactions]]
        return np.rec.fromarrays(columns, formats="i4,f8,O", names=["run", "time", "reaction"])

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each run and time, and a column for each id."""
        pandas = optional_module("pandas", "frames", "to_pandas()")
        columns = storage.long_table(self._recording)
        return pandas.DataFrame({name: values.ravel() for name, values in columns.items()})

    def to_xarray(self) -> Any:
        """A Dataset over `run` and `time`."""
        xarray = optional_module("xarray", "frames", "to_xarray()")
        columns = storage.long_table(self._recording)
        del columns["time"]
        runs = columns.pop("run")[:, 0] if storage.numbers_runs(self._recording) else [0]
        variables = {name: (("run", "time"), values) for name, values in columns.items()}
        about = {"method": self.method} | ({} if self.seed is None else {"seed": str(self.seed)})
        return xarray.Dataset(variables, {"run": runs, "time": self.time}, about)

    def to_anndata(self, *, times: ArrayLike | None = None) -> Any:
        """An AnnData of cells by genes, in molecules: each run at the last time, or at `times`.

        Where the model has species `mRNA_G` and `G`, `X` holds each gene's mRNA and the layer
        "protein" its protein. Otherwise `X` holds every species but the promoters' states.
        """
        return cells_by_genes(self._recording, self.counts, times)

    def plot(self, ids: str | Sequence[str] | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Plot the means, with a band from the 10th to the 90th percentile of the runs."""
        names = [ids] if isinstance(ids, str) else ids or self._plotted_ids()
        ax = ax or new_axes()
        for name in names:
            mean, band = self.mean(name), None
            if self._recording.moments:
                band = mean - self.std(name), mean + self.std(name)
            elif self.runs > 1:
                band = tuple(self.quantile(name, [0.1, 0.9]))
            draw_course(ax, self.time, mean, band, self._recording.names.label(self._id(name)))
        runs = "" if self.runs == 1 else f", {self.runs:,} runs"
        ax.set(xlabel="time", ylabel="value in the source's units", title=self.method + runs)
        if names:
            lines = ax.lines[-len(names) :]
            ax.legend(lines, [str(line.get_label()) for line in lines], frameon=False)
        return ax

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `.csv`, `to_anndata()` as `.h5ad`, or a compact `.npz` for `load_result`."""
        suffix = Path(path).suffix.lower()
        if suffix == ".h5ad":
            cells = self.to_anndata()
            with replacing(path) as temporary:
                cells.write_h5ad(temporary, compression="gzip")
            return
        if suffix not in (".csv", ".npz"):
            raise SbmlMarkovError(
                f"Cannot tell the format of {path}. End it in .csv, .npz or .h5ad.", element=path
            )
        with replacing(path) as temporary, temporary.open("wb") as file:
            if suffix == ".npz":
                storage.write_archive(self._recording, file)
            else:
                columns = storage.long_table(self._recording)
                file.writelines(map(str.encode, storage.csv_parts(columns)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle_result, (storage.archive_bytes(self._recording), self._recording.replay)

    def __repr__(self) -> str:
        runs = f", {self.runs:,} runs" if self.seed is not None or self.runs > 1 else ""
        runs += "" if self.seed is None else f", seed {self.seed}"
        return (
            f"<Result of {self.method}{runs}: {listing(self.ids)} at {len(self.time)} times up to "
            f"{self.time[-1]:g}>"
        )

    def _repr_html_(self) -> str:
        rows = [
            (n, f"{self.mean(n)[-1]:.4g}", f"{self.std(n)[-1]:.3g}") for n in self._plotted_ids()
        ]
        header = ("id", "final mean", "final deviation")
        with renaming(self._recording.names.in_text):
            return html_summary(repr(self)[1:-1], header, rows, lambda ax: self.plot(ax=ax))

    @cached_property
    def _promoter_log(self) -> JumpLog:
        recording = self._recording
        if recording.log is not None:
            return recording.log
        if recording.replay is None:
            raise SbmlMarkovError(
                f"This result holds no jumps. Simulate with {option('log_jumps', True)}.",
                element="log_jumps",
            )
        return recording.replay()

    def _plotted_ids(self) -> list[str]:
        states = {name for name, unit in self._recording.units.items() if unit.is_promoter_state}
        names = [name for name in self.ids if name not in states]
        names = [name for name in names if name not in self._recording.rates]
        return [name for name in names[:200] if np.ptp(self.mean(name)) > 0][:_MOST_PLOTTED]

    def _id(self, name: str) -> str:
        is_id = not isinstance(name, str) or name in self
        return name if is_id else self._recording.names.id_of(name)

    def _id_with_runs(self, name: str) -> str:
        """Like `_id`, but refuses an unknown id, and a result that kept only statistics."""
        name = self._id(name)
        if not isinstance(name, str) or name not in self:
            hint = suggestion(name, self.ids) or f" It has {listing(self.ids)}."
            if self._recording.moments:
                hint += f" The statistics of a reaction's rate need {option('rates', True)}."
            raise UnknownIdError(f"The result has no id {name!r}.{hint}", element=name)
        if self._recording.moments:
            raise SbmlMarkovError(
                "This result holds only mean() and std(). Simulate without "
                f"{option('statistics_only')}.",
                element="statistics_only",
            )
        return name

    def _species_id(self, name: str) -> str:
        if (name := self._id_with_runs(name)) not in self._recording.units:
            raise SbmlMarkovError(f"{name!r} is not a species. Use result[{name!r}].", element=name)
        return name

    def _promoter(self, name: str) -> PromoterStates:
        known, name = self._recording.promoters, self._id(name)
        if name not in known:
            hint = suggestion(name, known) or f" Its promoters are: {listing(known) or 'none'}."
            raise UnknownIdError(f"The result has no promoter {name!r}.{hint}", element=name)
        return known[name]

    def _single_copy(self, name: str) -> PromoterStates:
        """The promoter, which is refused unless each run has it in one state at a time."""
        own = self._promoter(name)
        if own.copies > 1 or self.seed is None or not own.transitions:
            raise SbmlMarkovError(
                f"The promoter {name} is in no single state: that takes one gene copy and a "
                "method in which it jumps. Use occupancy().",
                element=name,
            )
        return own

    def _single_chain(self, name: str) -> PromoterStates:
        own = self._single_copy(name)
        if len(own.chain_sizes) > 1:
            raise SbmlMarkovError(
                f"The promoter {name} is compact, so it is in {len(own.chain_sizes)} states at a "
                f"time. Read them by their ids, such as {own.states[0]!r}, or convert with "
                f"{option('compact', False)}.",
                element=name,
            )
        return own


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a result that was saved as `.npz`."""
    return Result(storage.read_archive(path))


def _unpickle_result(archive: bytes, replay: Callable[[], JumpLog] | None = None) -> Result:
    return Result(replace(storage.read_archive(io.BytesIO(archive)), replay=replay))
