"""The probability of each number of molecules, as users see it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from sympy import Expr

from ..._network.expressions import evaluator
from ..._support.display import renaming
from ..._support.errors import SbmlMarkovError, listing, warn
from ..._support.html import html_summary
from ..._support.plotting import new_axes, plot_text
from ..process.inputs import Stretch, stretch_at
from ..process.jump_process import JumpProcess
from ..projection.transient import Snapshot
from ..question import Question
from .answer import AnswerBySpecies, Columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ENTRIES = 2**28  # of one array
_MOST_CURVES = 8
_LEAST_PEAK, _LEAST_DIP = 1e-6, 0.01  # a probability, and a share of the peak's height
_PLOTTED_TAIL = 1e-4


@dataclass(frozen=True)
class Solved:
    """The distribution of one slice of the model, at each time."""

    process: JumpProcess
    stretches: list[Stretch]
    snapshots: list[Snapshot]

    @property
    def error(self) -> float:
        return max(snapshot.error for snapshot in self.snapshots)


class Distribution(AnswerBySpecies):
    """The solution of the master equation. Get one from a model's `distribution`.

    With `times`, each array has a first axis over them, and each number is an array over them.
    """

    def __init__(
        self,
        question: Question,
        ids: Sequence[str],
        parts: list[Solved],
        solve: Callable[[Sequence[str]], Solved],
        remarks: Sequence[str],
        warnings: Sequence[str],
    ) -> None:
        super().__init__(question, ids)
        self._parts, self._solve = parts, solve
        self._remarks, self._warnings = (*question.notes, *dict.fromkeys(remarks)), tuple(warnings)

    @property
    def error(self) -> Any:
        """The sum of the errors of all the probabilities of any marginal or joint distribution."""
        errors = [[snapshot.error for snapshot in part.snapshots] for part in self._parts]
        return self._question.by_time(np.max(errors, axis=0))

    @property
    def error_kind(self) -> Literal["bound", "estimate"]:
        """`error` is a bound at given times, and an estimate for the stationary distribution."""
        return "estimate" if self.time is None else "bound"

    @property
    def states(self) -> int:
        """The number of states in the largest projection."""
        return max(len(own.probabilities) for part in self._parts for own in part.snapshots)

    def marginal(self, species: str) -> np.ndarray:
        """The probability of 0, 1, 2 and so on molecules."""
        return self.joint(species)

    def joint(self, *species: str) -> np.ndarray:
        """The probability of each combination of numbers, with an axis for each species."""
        return self._question.by_time(self._joint(species))

    def mean(self, name: str) -> Any:
        """The mean, in the units that the id has in the source's equations."""
        return self._question.by_time([p @ values for (values,), p in self._in_source_units(name)])

    def std(self, name: str) -> Any:
        """The standard deviation, in the same units."""
        return self.covariance(name, name) ** 0.5

    def covariance(self, first: str, second: str) -> Any:
        found = self._in_source_units(first, second)
        return self._question.by_time([p @ ((a - p @ a) * (b - p @ b)) for (a, b), p in found])

    def peaks(self, species: str) -> Any:
        """The numbers of molecules at which the marginal peaks: two where it is bimodal.

        A peak counts if it has a probability of 1e-6, and stands 1% above the dip beside it. With
        `times` the result is a list, with a tuple for each.
        """
        found = [_peaks_of(row) for row in self._joint([species])]
        return found[0] if self.time is None else found

    def plot(self, ids: str | Sequence[str] | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Plot marginals: of several ids at the last time, or of one at up to eight times."""
        names = [ids] if isinstance(ids, str) else list(ids or self._ids[:_MOST_CURVES])
        ax, times, widest = ax or new_axes(), self._question.time_points, 1
        spread = np.linspace(len(times) - 1, int(times[0] == 0 < len(times) - 1), _MOST_CURVES)
        rows = np.unique(spread.round().astype(int)) if len(names) == 1 else [-1]
        for name in names:
            marginals, label = self._joint([name]), self._label(name)
            for row in rows:
                title = label if len(rows) == 1 else f"{label} at time {times[row]:g}"
                edges = np.arange(marginals.shape[1] + 1) - 0.5
                ax.stairs(marginals[row], edges, label=title, linewidth=1.4)
                widest = max(widest, _plotted_end(marginals[row]))
        ax.set(xlabel="molecules", ylabel="probability", xlim=(-0.5 - 0.01 * widest, widest + 0.5))
        ax.set_title(self._title(len(rows) == 1))
        ax.spines[["top", "right"]].set_visible(False)
        steps = ax.patches[-len(names) * len(rows) :]
        ax.legend(steps, [str(own.get_label()) for own in steps], frameon=False)
        return ax

    def plot_joint(self, first: str, second: str, *, ax: "Axes | None" = None) -> "Axes":
        """Plot the joint distribution of two species at the last time, in logarithmic colours."""
        from matplotlib.colors import LogNorm

        ax, joint = ax or new_axes(), self._joint([first, second], last_only=True)[0]
        faintest = 1e-6 * joint.max()
        ends = [np.flatnonzero(joint.max(axis=axis) > faintest)[-1] + 2 for axis in (1, 0)]
        shown = np.ma.masked_less(joint[: ends[0], : ends[1]].T, faintest)
        image = ax.imshow(shown, origin="lower", aspect="auto", norm=LogNorm(faintest, joint.max()))
        ax.figure.colorbar(image, ax=ax, label="probability")
        ax.set(
            xlabel=f"{self._label(first)}, molecules", ylabel=f"{self._label(second)}, molecules"
        )
        ax.set_title(self._title(True))
        return ax

    def __repr__(self) -> str:
        return self._names.in_text(f"<Distribution of {listing(self._ids)}: {self._accuracy}>")

    def _repr_html_(self) -> str:
        with renaming(self._names.in_text):
            return html_summary(repr(self)[1:-1], *self._summary(), lambda ax: self.plot(ax=ax))

    @property
    def _accuracy(self) -> str:
        error = np.max(self.error)
        # A bound is rounded up, so that it still is one.
        stated = (
            f"error at most {1.05 * error:.2g}"
            if self.time is not None
            else f"estimated error {error:.1g}"
        )
        return f"{self._title(False)}, on {self.states:,} states; {stated}"

    def _title(self, is_last: bool) -> str:
        if self.time is None:
            return "stationary"
        if is_last or len(self.time) == 1:
            return f"at time {self.time[-1]:g}"
        return f"at {len(self.time)} times up to {self.time[-1]:g}"

    def _label(self, name: str) -> str:
        return plot_text(self._names.label(self._question.id_of(name)))

    def _summary(self) -> tuple[list[str], list[list[str]]]:
        """A row for each id and time, in molecules."""
        header = ["species", "time", "mean molecules", "deviation", "P(0)", "5% to 95%", "peaks"]
        rows = []
        for name in self._ids:
            for time, row in zip(self._question.time_points, self._joint([name]), strict=True):
                counts, shares = np.arange(len(row)), row / row.sum()
                low, high = np.searchsorted(np.cumsum(shares), [0.05, 0.95])
                deviation = math.sqrt(shares @ (counts - shares @ counts) ** 2)
                numbers = (f"{value:.4g}" for value in (time, shares @ counts, deviation, row[0]))
                rows.append([name, *numbers, f"{low} to {high}", listing(map(str, _peaks_of(row)))])
        return self._summary_table(header, rows)

    @property
    def _solved_promoters(self) -> dict[str, tuple[str, ...]]:
        """The states of the promoters that act on `ids`."""
        solved = {name for part in self._parts for name in part.process.upstream}
        promoters = self._question.problem.promoters.items()
        return {name: own.states for name, own in promoters if solved.issuperset(own.states)}

    def _columns(self) -> Columns:
        parts = [self._joint_columns([name], ["molecules"]) for name in self._ids]
        for name, part in zip(self._ids, parts, strict=True):
            part["species"] = [name] * len(part["probability"])
        names = ("time",) * (self.time is not None) + ("species", "molecules", "probability")
        return {name: [value for part in parts for value in part[name]] for name in names}

    def _joint_columns(
        self, species: Sequence[str], titles: Sequence[str] = ()
    ) -> dict[str, list[Any]]:
        """The entries that are not 0. The counts have `titles`, by default "<id> molecules"."""
        titles = titles or [f"{self._question.id_of(name)} molecules" for name in species]
        joint = self._joint(species)
        rows, *counts = where = np.nonzero(joint)
        times = {} if self.time is None else {"time": self.time[rows].tolist()}
        by_title = {title: own.tolist() for title, own in zip(titles, counts, strict=True)}
        return {**times, **by_title, "probability": joint[where].tolist()}

    def _joint(self, species: Sequence[str], last_only: bool = False) -> np.ndarray:
        ids = [self._question.id_of(name) for name in species]
        if not ids:
            raise SbmlMarkovError("No species is given. Name one for each axis.", element="species")
        found = self._values(ids, [self._question.count_of(name) for name in ids])
        found = found[-1:] if last_only else found
        for values, _ in found:
            is_count = (np.abs(values - values.round()) <= 1e-9 * np.abs(values)) & (values >= 0)
            for place in np.flatnonzero(~is_count.all(axis=1)):
                raise SbmlMarkovError(
                    f"{ids[place]!r} is not a whole number of molecules, so it has no "
                    "probabilities by count. Ask for its mean and deviation.",
                    element=ids[place],
                )
        shape = tuple(int(top) + 1 for top in np.max([v.max(axis=1) for v, _ in found], 0).round())
        if len(found) * math.prod(shape) > _MOST_ENTRIES:
            raise SbmlMarkovError(
                f"The probabilities of {listing(ids)} would be an array of "
                f"{len(found) * math.prod(shape):,} numbers. Ask for fewer species or times.",
                element=ids[0],
            )
        joint = np.empty((len(found), math.prod(shape)))
        for row, (values, probabilities) in zip(joint, found, strict=True):
            places = np.ravel_multi_index(tuple(values.round().astype(int)), shape)
            row[:] = np.bincount(places, probabilities, len(row))
        return joint.reshape(-1, *shape)

    def _in_source_units(self, *names: str) -> list[tuple[np.ndarray, np.ndarray]]:
        """As `_values`, among the cells that are in the projection."""
        ids = list(map(self._question.id_of, names))
        found = self._values(ids, [self._question.value_of(name) for name in ids])
        found = [(values[:, p > 0], p[p > 0] / p.sum()) for values, p in found]
        if not all(np.isfinite(values).all() for values, _ in found):
            warn(f"{listing(dict.fromkeys(ids))} is not finite in some states, as at 0/0.")
        return found

    def _values(self, ids: list[str], formulas: list[Expr]) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each time: the formulas as (formula, state), and the states' probabilities."""
        covering = (part for part in self._parts if part.process.covers(*formulas))
        if (part := min(covering, key=lambda part: part.error, default=None)) is None:
            with renaming(self._names.in_text):
                self._parts.append(part := self._solve(ids))
        compiled = part.process.formulas(map(part.process.system.in_states, formulas))
        found = []
        for time, own in zip(self._question.time_points, part.snapshots, strict=True):
            compiled.set_constants(evaluator(stretch_at(part.stretches, time).values))
            with np.errstate(all="ignore"):
                found.append((compiled.values(time, own.counts.astype(float)), own.probabilities))
        return found


def _peaks_of(marginal: np.ndarray) -> tuple[int, ...]:
    counts = np.flatnonzero(marginal)  # a species may have only even counts
    heights = np.concatenate([[0.0], marginal[counts], [0.0]])
    inner = heights[1:-1]
    tops = 1 + np.flatnonzero(
        (inner > heights[:-2]) & (inner >= heights[2:]) & (inner > _LEAST_PEAK)
    )

    def stands_out(top: int) -> bool:
        higher = np.flatnonzero(heights >= heights[top])
        left, right = (
            higher[higher < top],
            higher[(higher > top) & (heights[higher] > heights[top])],
        )
        dips = heights[left.max(initial=0) : top], heights[top : right.min(initial=len(heights))]
        return all(dip.min() < (1 - _LEAST_DIP) * heights[top] for dip in dips)

    return tuple(int(counts[top - 1]) for top in tops if stands_out(int(top)))


def _plotted_end(marginal: np.ndarray) -> int:
    return int(np.searchsorted(np.cumsum(marginal), (1 - _PLOTTED_TAIL) * marginal.sum())) + 1
