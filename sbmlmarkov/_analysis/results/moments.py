"""Means, variances and covariances, as users see them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy import sparse

from ..._simulation.reaction_groups import reaction_groups
from ..._support import checks
from ..._support.computer import one_blas_thread
from ..._support.display import option, renaming
from ..._support.errors import listing, warn
from ..._support.html import html_summary
from ..._support.plotting import draw_course, new_axes, plot_text
from ..allowance import OverAllowanceError, TooLargeError
from ..moment_equations.closure import degree_in
from ..moment_equations.solution import Method, Solution
from ..question import Question
from .answer import AnswerBySpecies, Columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AT_THE_START = "initial state"
_MOST_PLOTTED = 8
_TITLES = {
    "exact": "exact",
    "conditional": "approximate, conditional on the states of the promoters",
    "linear-noise": "by the linear noise approximation",
}


class Moments(AnswerBySpecies):
    """Moments in the units that each id has in the source's equations. Get them from `moments`.

    With `times`, each number is an array over them.
    """

    def __init__(
        self,
        question: Question,
        ids: Sequence[str],
        solution: Solution,
        variances: Mapping[str, np.ndarray],
        solve: Callable[[Sequence[str]], Solution],
        remarks: Sequence[str],
        warnings: Sequence[str],
    ) -> None:
        """`variances` are those of some of the solution's variables."""
        super().__init__(question, ids)
        self._solutions, self._variances = [solution], variances
        self._solve, self._warnings = solve, tuple(warnings)
        self._remarks = (*question.notes, *remarks, f"The moments are {_TITLES[self.method]}.")

    @property
    def method(self) -> Method:
        """How they were found: "exact", or approximately: "conditional" or "linear-noise"."""
        return self._solutions[0].method

    def mean(self, name: str) -> Any:
        return self._question.by_time(self._mean_and_variance(name, with_variance=False)[0])

    def variance(self, name: str) -> Any:
        return self._question.by_time(self._mean_and_variance(name)[1])

    def std(self, name: str) -> Any:
        return self.variance(name) ** 0.5

    def covariance(self, first: str, second: str) -> Any:
        with self._linearised(first, second) as (solution, _, gradients):
            return self._question.by_time(solution.covariance(gradients))

    def noise_sources(
        self, name: str, *, by: Literal["kind", "reaction"] = "kind"
    ) -> dict[str, Any]:
        """The share of the variance that the chance firings of each source cause, largest first.

        The kinds are promoter, transcription, translation, decay and other reactions; a model that
        was not converted is split by reaction. "initial state" is the draw of promoters and counts
        at time 0. The shares are those of the linear noise approximation, and add up to 1.
        """
        problem, by = self._question.problem, checks.one_of("kind", "reaction")("by", by)
        with self._linearised(name) as (solution, _, gradients):
            parts = solution.noise_by_law(gradients)
        groups = reaction_groups(problem) if by == "kind" and problem.conversion else {}
        titles = {reaction: title for title, own in groups.items() for reaction in own}
        sources = [*(own.id for own in solution.setting.laws.processes), AT_THE_START]
        sums: dict[str, Any] = {}
        for source, part in zip(
            sources, parts / np.maximum(parts.sum(axis=0), 1e-300), strict=True
        ):
            title = titles.get(source, source)
            sums[title] = sums.get(title, 0.0) + part
        largest_first = sorted(sums, key=lambda title: -sums[title][-1])
        return {t: self._question.by_time(sums[t]) for t in largest_first if sums[t].max() > 1e-9}

    def plot(self, ids: str | Sequence[str] | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Plot the means with one standard deviation: as bands in time, or as bars at one time."""
        names = [ids] if isinstance(ids, str) else list(ids or self._ids[:_MOST_PLOTTED])
        ax, labels = ax or new_axes(), [self._names.label(self._question.id_of(n)) for n in names]
        means, variances = np.swapaxes([self._mean_and_variance(name) for name in names], 0, 1)
        if self.time is None or len(self.time) == 1:
            ax.bar(range(len(names)), means[:, 0], yerr=np.sqrt(variances[:, 0]), capsize=4)
            ax.set_xticks(range(len(names)), list(map(plot_text, labels)))
            ax.spines[["top", "right"]].set_visible(False)
        else:
            for label, mean, spread in zip(labels, means, np.sqrt(variances), strict=True):
                draw_course(ax, self.time, mean, (mean - spread, mean + spread), label)
            lines = ax.lines[-len(names) :]
            ax.legend(lines, [str(line.get_label()) for line in lines], frameon=False)
            ax.set_xlabel("time")
        ax.set(ylabel="mean and deviation, in the source's units", title=self._title)
        return ax

    def __repr__(self) -> str:
        return self._names.in_text(f"<Moments of {listing(self._ids)}: {self._title}>")

    def _repr_html_(self) -> str:
        with renaming(self._names.in_text):
            header, rows = self._summary(self._ids[:_MOST_PLOTTED], last_only=True)
            return html_summary(repr(self)[1:-1], header, rows, lambda ax: self.plot(ax=ax))

    @property
    def _title(self) -> str:
        return "stationary, " * (self.time is None) + _TITLES[self.method]

    def _summary(self, ids: Sequence[str], last_only: bool) -> tuple[list[str], list[list[str]]]:
        header, rows = ["species", "time", "mean", "deviation", "CV"], []
        for name in ids:
            columns = np.array([self._question.time_points, *self._mean_and_variance(name)])
            for time, mean, variance in columns.T[-1:] if last_only else columns.T:
                cv = f"{variance**0.5 / abs(mean):.3g}" if abs(mean) > 1e-300 else "-"
                rows.append([name, f"{time:g}", f"{mean:.5g}", f"{variance**0.5:.4g}", cv])
        return self._summary_table(header, rows)

    def _columns(self) -> Columns:
        columns = {} if self.time is None else {"time": self.time.tolist()}
        for name in self._ids:
            mean, variance = self._mean_and_variance(name)
            columns |= {f"{name} mean": mean.tolist(), f"{name} sd": np.sqrt(variance).tolist()}
        return columns

    @cached_property
    def _of_own_ids(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """The moments of those ids that are multiples of a variable, all at once."""
        solution, question = self._solutions[0], self._question
        names = [name for name in self._ids if name in self._variances]
        with np.errstate(all="ignore"):
            values, gradients = solution.linearised([question.value_of(name) for name in names])
        places = [solution.setting.process.index[name] for name in names], range(len(names))
        factors = np.array([own.tocsr()[places] for own in gradients]) if names else values
        return {
            name: (values[:, column], factors[:, column] ** 2 * self._variances[name])
            for column, name in enumerate(names)
            if gradients[0].indptr[column + 1] - gradients[0].indptr[column] == 1
        }

    def _mean_and_variance(self, name: str, with_variance: bool = True) -> tuple[np.ndarray, ...]:
        if (known := self._of_own_ids.get(self._question.id_of(name))) is not None:
            return known
        with self._linearised(name) as (solution, values, gradients):
            return values[:, 0], solution.variances(gradients)[:, 0] if with_variance else values

    @contextmanager
    def _linearised(
        self, *names: str
    ) -> Iterator[tuple[Solution, np.ndarray, list[sparse.csc_array]]]:
        """A context with a solution that covers the ids, and their values and gradients in it."""
        ids = list(map(self._question.id_of, names))
        formulas = list(map(self._question.value_of, ids))
        with renaming(self._names.in_text), np.errstate(all="ignore"), one_blas_thread():
            covering = (s for s in self._solutions if s.setting.process.covers(*formulas))
            if (solution := next(covering, None)) is None:
                self._solutions.append(solution := self._solve(ids))
            process = solution.setting.process
            for name, formula in zip(ids, formulas, strict=True):
                if degree_in(process.variables)(process.system.in_states(formula)) > 1:
                    warn(f"{name} is not linear in the counts, so its moments are approximate.")
                elif solution.method != "exact" and self.method == "exact":
                    warn(f"The moments of {name} are {_TITLES[solution.method]}.")
            try:
                yield solution, *solution.linearised(formulas)
            except OverAllowanceError as error:
                raise TooLargeError(
                    f"The noise of {listing(ids)} is beyond {error.shortage}. Choose fewer "
                    f"{option('times')}, or raise {option('budget')}.",
                    element="budget",
                ) from None
