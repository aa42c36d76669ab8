"""Results over a range of one parameter."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._support.extras import optional_module
from ..._support.plotting import draw_course, new_axes, plot_text
from .result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Scan:
    """A result for each value of a parameter. They share a seed, which makes them comparable."""

    parameter: str
    values: np.ndarray
    results: tuple[Result, ...]

    def mean(self, name: str) -> np.ndarray:
        """The mean over the runs, as (values, points); `[:, -1]` is the final dose response."""
        return np.array([result.mean(name) for result in self.results])

    def std(self, name: str) -> np.ndarray:
        return np.array([result.std(name) for result in self.results])

    def to_pandas(self) -> Any:
        """The results' tables one after another, indexed by the parameter's value."""
        pandas = optional_module("pandas", "frames", "to_pandas()")
        tables = [result.to_pandas() for result in self.results]
        return pandas.concat(tables, keys=self.values, names=[self.parameter, None]).droplevel(1)

    def plot(self, name: str, *, ax: "Axes | None" = None) -> "Axes":
        """Plot the final mean against the parameter, with a band of one standard deviation."""
        ax, order = ax or new_axes(), np.argsort(self.values)
        values, mean, deviation = self.values[order], self.mean(name), self.std(name)
        mean, deviation = mean[order, -1], deviation[order, -1]
        first = self.results[0]
        label = first._recording.names.label
        draw_course(ax, values, mean, (mean - deviation, mean + deviation), label(first._id(name)))
        ax.set(xlabel=plot_text(label(self.parameter)), ylabel=f"value at time {first.time[-1]:g}")
        ax.set_xscale("log" if 0 < 30 * values[0] < values[-1] else "linear")
        ax.legend(ax.lines, [str(line.get_label()) for line in ax.lines], frameon=False)
        return ax

    def __repr__(self) -> str:
        return (
            f"<Scan of {self.parameter} over {len(self.values)} values from {self.values.min():g} "
            f"to {self.values.max():g}, by {self.results[0].method}>"
        )
