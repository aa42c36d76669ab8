"""The result of a fit to a dose-response curve."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..._support.errors import warn
from ..configs import config_text
from ..intervals import Estimate
from ..record import CsvRows, Fit, aligned_table, estimate_rows, estimate_table, paragraph
from . import binding

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SLOW_EMPTYING = 100  # times the unbinding time of one site


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Curve:
    """The estimates that describe one binding curve."""

    K: Estimate  # the dissociation constant of one site on the empty promoter
    cooperativity: Estimate  # how many times faster a site binds once any is bound; 1 for one site
    half_point: Estimate
    hill_coefficient: Estimate
    unbound: Estimate  # the expression without the regulator
    saturated: Estimate
    sites: int

    def _estimates(self) -> dict[str, Estimate]:
        return {name: getattr(self, name) for name in QUANTITIES}

    def _expression_at(self, levels: ArrayLike, activity: str) -> np.ndarray:
        relative = np.asarray(levels, dtype=float) / self.half_point.value
        share = binding.response(relative, self.sites, self.cooperativity.value, activity)
        return self.unbound.value + (self.saturated.value - self.unbound.value) * share


QUANTITIES = tuple(field.name for field in fields(_Curve) if field.name != "sites")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SiteFit(_Curve):
    """The best curve for one number of sites. Unless it is plausible, its intervals are NaN."""

    plausible: bool
    excess_deviance: float  # over that of the best number of sites

    def __repr__(self) -> str:
        return (
            f"SiteFit(sites={self.sites}, plausible={self.plausible}, K={self.K}, "
            f"cooperativity={self.cooperativity})"
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DoseResponseFit(_Curve, Fit):
    """The curve with the fewest sites that fit. Intervals cover all plausible site numbers."""

    kind = "dose-response"

    role: str  # "activator" or "repressor"
    activity: str
    comparison: tuple[SiteFit, ...]
    names: tuple[str, str]  # of the regulator and the expression
    levels: tuple[float, ...]
    expression: tuple[float, ...]

    @property
    def plausible_sites(self) -> tuple[int, ...]:
        return tuple(fit.sites for fit in self.comparison if fit.plausible)

    def predict(self, levels: ArrayLike) -> np.ndarray:
        """The fitted expression at these levels of the regulator."""
        return self._expression_at(levels, self.activity)

    def to_config(self, promoter: str, *, regulator: str | None = None) -> str:
        """A conversion config, as TOML, that gives the promoter with that id the fitted sites.

        `regulator` is the regulator's id in the model, by default the name of its column. The
        model must have it in the table's units, and keeps its own lowest and highest rates.
        """
        settings: dict[str, Any] = {
            "sites": self.sites,
            "cooperativity": self.cooperativity.value,
            "dissociation_constant": self.K.value,
            "effect": "activates" if self.role == "activator" else "represses",
        }
        if self.activity == "proportional":
            settings["activity"] = "proportional"
        else:
            settings["threshold"] = self.sites if self.activity == "all" else 1
        slowing = binding.emptying_time(self.sites, self.cooperativity.value, self.activity)
        if slowing > _SLOW_EMPTYING:
            warn(
                f"With a cooperativity of {self.cooperativity.value:.3g} the promoter empties "
                f"{slowing:.3g} times more slowly than a site unbinds, so it may never switch in a "
                "simulation. Raise its switching_rate by that factor, or give the model a Hill "
                f"term with threshold {self.half_point.value:.4g} and exponent "
                f"{self.hill_coefficient.value:.3g} instead of this config."
            )
        remark = f"Fitted to a dose-response curve with its half-point at {self.half_point}."
        place = (promoter, "regulators", self.names[0] if regulator is None else regulator)
        return config_text(" ".join((remark, *self.cautions)), {place: settings})

    def __repr__(self) -> str:
        return (
            f"DoseResponseFit({self.role}, sites={self.sites}, K={self.K}, "
            f"cooperativity={self.cooperativity}, half_point={self.half_point}, "
            f"plausible_sites={self.plausible_sites})"
        )

    def _csv_rows(self) -> CsvRows:
        sites = Estimate(self.sites, self.sites, max(self.plausible_sites))
        overall = {"sites": sites} | self._estimates()
        blocks = [("overall", overall, "", "")] + [
            (str(fit.sites), fit._estimates(), str(fit.plausible).lower(), fit.excess_deviance)
            for fit in self.comparison
        ]
        return [
            {"sites": label, **record, "plausible": plausible, "excess_deviance": excess}
            for label, estimates, plausible, excess in blocks
            for record in estimate_rows(estimates)
        ]

    def _json_fields(self) -> dict[str, Any]:
        return {
            "role": self.role,
            "activity": self.activity,
            "sites": self.sites,
            "plausible_sites": self.plausible_sites,
            **self._estimates(),
            "comparison": [vars(fit) for fit in self.comparison],
        }

    def _text_sections(self) -> list[str]:
        heading = (
            f"{self.names[0]} is {'an' if self.role == 'activator' else 'a'} {self.role} with "
            f"{self.sites} site{'s' * (self.sites > 1)}, from {len(self.levels)} points."
        )
        if more := ", ".join(map(str, self.plausible_sites[1:])):
            heading += (
                f" That is the fewest that fit: {more} do too, and the intervals allow for it."
            )
        rows = [
            (
                fit.sites,
                "yes" if fit.plausible else "no",
                f"{fit.excess_deviance:.1f}",
                *(each if fit.plausible else each.value for each in (fit.K, fit.cooperativity)),
            )
            for fit in self.comparison
        ]
        return [
            paragraph(heading),
            estimate_table(self._estimates()),
            aligned_table(("sites", "fits", "excess deviance", "K", "cooperativity"), rows),
        ]

    def _draw(self, axes: "Axes") -> None:
        x, y = np.array(self.levels), self.expression
        axes.plot(x, y, "o", color="black", markersize=3.5, alpha=0.6, label="data")
        least = x[x > 0].min()
        levels = np.append(np.linspace(x.min(), least, 30), np.geomspace(least, x.max(), 200))
        for fit in self.comparison:
            curve = fit._expression_at(levels, self.activity)
            label = f"{fit.sites} site{'s' * (fit.sites > 1)}"
            axes.plot(levels, curve, linewidth=2.2 if fit.sites == self.sites else 0.7, label=label)
        if x.min() == 0:
            axes.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(least)), linscale=0.5)
        else:
            axes.set_xscale("log")
        axes.set(title="Dose response", xlabel=self.names[0], ylabel=self.names[1])
        axes.legend(frameon=False)
