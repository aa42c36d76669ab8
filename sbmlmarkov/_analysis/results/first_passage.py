"""The time until a condition first holds."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..._support.html import html_summary
from ..._support.plotting import new_axes, plot_text
from .answer import Answer, Columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BINS = 120


@dataclass(frozen=True, kw_only=True, repr=False)
class FirstPassage(Answer):
    """The mean time from the model's start until a condition first holds."""

    condition: str
    mean: float  # infinite if some cells never meet the condition
    interval: tuple[float, float]  # the solver's estimated error, or the sampler's 95% interval
    method: Literal["solver", "sampler"]
    probability: float = 1.0  # of ever meeting the condition; the sampler takes it to be 1
    states: int | None = None  # of the solver
    seed: int | None = None  # of the sampler
    _remarks: tuple[str, ...] = ()
    _warnings: tuple[str, ...] = ()
    _profile: tuple[np.ndarray, np.ndarray] = field(compare=False)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Plot where the time of waiting is spent. The fall towards 0 is the barrier."""
        ax = ax or new_axes()
        ax.plot(*self._profile, linewidth=1.4)
        if len(shares := self._profile[1]):  # the far tail on the other side is of no interest
            ax.set_ylim(0.01 * shares[shares.argmax() :].min(), 2 * shares.max())
        ax.axvline(0.0, color="0.4", linestyle="--", linewidth=1)
        ax.set(
            xlabel="gap between the sides of the condition, which holds beyond 0",
            ylabel="share of the time of waiting",
            yscale="log" if len(self._profile[0]) else "linear",
            title=plot_text(f"{self.condition}: mean time {self.mean:.4g}"),
        )
        ax.spines[["top", "right"]].set_visible(False)
        return ax

    def _columns(self) -> Columns:
        names = ("condition", "mean", "lower", "upper", "probability", "method")
        row = (self.condition, self.mean, *self.interval, self.probability, self.method)
        return {name: [value] for name, value in zip(names, row, strict=True)}

    @property
    def _doubt(self) -> str:
        low, high = self.interval
        if self.method == "sampler":
            return f"95% interval {low:.3g} to {high:.3g}, by the sampler with seed {self.seed}"
        error = (
            f"estimated relative error {high / self.mean - 1:.1g}, "
            if 0 < self.mean < np.inf
            else ""
        )
        return f"{error}by the solver on {self.states:,} states"

    def __repr__(self) -> str:
        return f"<FirstPassage to {self.condition}: mean {self.mean:.6g}; {self._doubt}>"

    def _repr_html_(self) -> str:
        return html_summary(repr(self)[1:-1], (), (), lambda ax: self.plot(ax=ax))


def margin_profile(margins: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Levels of a condition's margin, and the share of the times that is spent at each."""
    is_seen = (times > 0) & np.isfinite(margins)
    levels, level_of = np.unique(margins[is_seen].astype(np.float32), return_inverse=True)
    if not len(levels):
        return np.zeros(0), np.zeros(0)
    # Each bin has the same number of levels, so that whole counts make no comb.
    bins = level_of // -(-len(levels) // _MOST_BINS)
    sums = np.bincount(bins, times[is_seen])
    return np.bincount(bins, (margins * times)[is_seen]) / sums, sums / sums.sum()
