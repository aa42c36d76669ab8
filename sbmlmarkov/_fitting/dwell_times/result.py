"""The result of a fit to dwell times."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._support.errors import SbmlMarkovError, suggestion
from ..chains import FittedChain, FittedTransition
from ..configs import chain_config, warn_of_relative_rates
from ..record import CsvRows, Fit, aligned_table, paragraph

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GENES_SHOWN = 20
_MANY_GENES = 300
_FRACTIONS_FIXED_BY = {"fitted": "data", "penalised": "penalty", "incompatible": "chain"}


@dataclass(frozen=True, kw_only=True, repr=False)
class GeneFit:
    """One gene's chain. `fixed_by` says which of its quantities the data determine."""

    name: str
    status: str  # "fitted", "penalised", "incompatible", "no signal" or "bad value"
    note: str
    observed: dict[str, float] = field(default_factory=dict)  # by factor, as are the next three
    fitted: dict[str, float] = field(default_factory=dict)
    k_on: dict[str, float] = field(default_factory=dict)
    k_off: dict[str, float] = field(default_factory=dict)
    initiation_rate: float = math.nan
    elongation_rate: float = math.nan
    transcription_rate: float = math.nan
    has_time_unit: bool = False  # if not, rates are multiples of the elongation rate
    slowest_step: str = ""
    weakest_recruitment: str = ""

    @property
    def misfit(self) -> float:
        """The largest difference between a fitted and an observed fraction."""
        gaps = (abs(self.fitted[factor] - share) for factor, share in self.observed.items())
        return max(gaps, default=math.nan)

    @property
    def fixed_by(self) -> dict[str, str]:
        """What determines each group of quantities: the "data", the "penalty" or the "chain"."""
        if not self.fitted:
            return {}
        return {
            "fractions": _FRACTIONS_FIXED_BY[self.status],
            "weakest_recruitment": "data" if self.weakest_recruitment else "",
            "rates": "penalty",
            "slowest_step": "penalty",
        }

    def to_sbml(self, *, decay_rate: float | None = None, averaged: bool = False) -> str:
        """The chain as an SBML model in which each elongation ends in one `mRNA`.

        An `averaged` model has no states and makes `mRNA` at the chain's mean rate. Converted with
        `to_config()`, it has the chain as a promoter, which the hybrid methods need.
        """
        from ..chain_model import chain_sbml  # late, as it brings in sympy and libSBML

        return chain_sbml(self._chain(), decay_rate, averaged)

    def to_config(self, promoter: str = "mRNA") -> str:
        """A conversion config, as TOML, that makes this chain the promoter with that id."""
        if self.fitted and not self.has_time_unit:
            warn_of_relative_rates("elongation_rate")
        return chain_config(promoter, self._chain())

    def _chain(self) -> FittedChain:
        if not self.fitted:
            raise SbmlMarkovError(
                f"Gene {self.name} was not fitted: {self.note}", element=self.name
            )
        states = ("empty", *(f"{factor}_bound" for factor in self.k_on), "elongating")
        transitions = []
        for factor, (before, after) in zip(self.k_on, pairwise(states), strict=False):
            transitions.append(FittedTransition(f"on_{factor}", before, after, self.k_on[factor]))
            transitions.append(FittedTransition(f"off_{factor}", after, before, self.k_off[factor]))
        initiation = FittedTransition("initiation", states[-2], states[-1], self.initiation_rate)
        elongation = FittedTransition("elongation", states[-1], states[0], self.elongation_rate)
        return FittedChain(
            name=self.name,
            states=states,
            transitions=(*transitions, initiation, elongation),
            transcription=elongation,
            mean_rate=self.transcription_rate,
            remark=(
                "Fitted to dwell times, which fix the factors' relative occupancies. The penalty, "
                f"not the data, chose these rates. {self.note}"
            ).strip(),
        )

    def __repr__(self) -> str:
        detail = f", misfit={self.misfit:.2g}, slowest_step={self.slowest_step!r}"
        return f"GeneFit({self.name!r}, status={self.status!r}{detail if self.fitted else ''})"

    def __str__(self) -> str:
        heading = paragraph(f"{self.name}: {self.status}. {self.note}")
        if not self.fitted:
            return heading
        columns = (self.observed, self.fitted, self.k_on, self.k_off)
        rows = [(factor, *(column[factor] for column in columns)) for factor in self.observed]
        ending = (
            f"Initiation rate {self.initiation_rate:.4g}, elongation rate "
            f"{self.elongation_rate:.4g}, transcription rate {self.transcription_rate:.4g}. "
            f"Slowest step: {self.slowest_step}."
        )
        table = aligned_table(("factor", "observed", "fitted", "k_on", "k_off"), rows)
        return "\n".join([heading, table, paragraph(ending)])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DwellTimeFit(Fit):
    """The chains of all genes, in the order of the table. `fit["SSA1"]` is one of them."""

    kind = "dwell-times"

    factors: tuple[str, ...]
    genes: tuple[GeneFit, ...]
    elongation_rate: float
    polymerase: bool
    penalty: float

    @property
    def correlation(self) -> float:
        """Pearson's r of fitted against observed fractions, with the incompatible genes too."""
        observed, fitted = (fractions.ravel() for fractions in self._fractions())
        if np.ptp(observed) < 1e-12 or np.ptp(fitted) < 1e-12:
            return math.nan
        return float(np.corrcoef(observed, fitted)[0, 1])

    def __getitem__(self, name: str) -> GeneFit:
        for form in (str, str.casefold):
            found = [gene for gene in self.genes if form(gene.name) == form(str(name))]
            if len(found) > 1:
                raise SbmlMarkovError(
                    f"{len(found)} rows are called {name!r}. Rename all but one.", element=name
                )
            if found:
                return found[0]
        names = (gene.name for gene in self.genes)
        raise SbmlMarkovError(
            f"The table has no gene {name!r}.{suggestion(name, names)}", element=name
        )

    def __iter__(self) -> Iterator[GeneFit]:
        return iter(self.genes)

    def __len__(self) -> int:
        return len(self.genes)

    def __repr__(self) -> str:
        return (
            f"DwellTimeFit(factors={self.factors}, genes=<{self._tally()}>, "
            f"correlation={self.correlation:.4f})"
        )

    def _fractions(self) -> tuple[np.ndarray, np.ndarray]:
        """The observed and the fitted fractions (genes, factors) of the genes with a fit."""
        genes = [gene for gene in self.genes if gene.fitted]
        observed = np.array([list(gene.observed.values()) for gene in genes])
        return observed, np.array([list(gene.fitted.values()) for gene in genes])

    def _tally(self) -> str:
        counts = Counter(gene.status for gene in self.genes)
        return ", ".join(f"{count} {status}" for status, count in counts.most_common())

    def _csv_rows(self) -> CsvRows:
        return [self._csv_row(gene) for gene in self.genes]

    def _csv_row(self, gene: GeneFit) -> dict[str, Any]:
        record: dict[str, Any] = {"gene": gene.name, "status": gene.status}
        for kind in ("observed", "fitted", "k_on", "k_off"):
            record |= {f"{kind}_{name}": getattr(gene, kind).get(name) for name in self.factors}
        rates = ("initiation_rate", "elongation_rate", "transcription_rate")
        for name in (*rates, "misfit", "slowest_step", "weakest_recruitment"):
            record[name] = getattr(gene, name)
        for name in ("fractions", "weakest_recruitment", "rates", "slowest_step"):
            record[f"{name}_fixed_by"] = gene.fixed_by.get(name)
        return record | {"note": gene.note}

    def _json_fields(self) -> dict[str, Any]:
        return {
            "factors": self.factors,
            "correlation": self.correlation,
            "elongation_rate": self.elongation_rate,
            "polymerase": self.polymerase,
            "penalty": self.penalty,
            "genes": [
                asdict(gene) | {"misfit": gene.misfit, "fixed_by": gene.fixed_by}
                for gene in self.genes
            ],
        }

    def _text_sections(self) -> list[str]:
        count = len(self.factors)
        rows = [
            (gene.name, gene.status, gene.misfit, gene.slowest_step or "-")
            for gene in self.genes[:_GENES_SHOWN]
        ]
        table = aligned_table(("gene", "status", "misfit", "slowest step"), rows)
        if more := len(self.genes) - len(rows):
            table += f"\n... and {more} more"
        overview = (
            f"Chain: {' > '.join(('empty', *self.factors, 'elongation'))}",
            f"Genes: {self._tally()}",
            f"Correlation of fitted with observed fractions: {self.correlation:.4f}",
        )
        return [
            "\n".join(map(paragraph, overview)),
            table,
            paragraph(
                f"The data fix {count - 1} number{'s' * (count > 2)} a gene: the factors' "
                f"occupancies relative to each other. They fix none of the {2 * count + 1} rates, "
                "nor the slowest step. The penalty chose those, and others fit as well, so a high "
                "correlation is no evidence for them."
            ),
        ]

    def _draw(self, axes: "Axes") -> None:
        observed, fitted = self._fractions()
        is_dense = len(observed) > _MANY_GENES
        axes.axline((0, 0), slope=1, color="0.6", linewidth=0.8, zorder=0)
        dots = [
            axes.scatter(x, y, 5 if is_dense else 24, alpha=0.5, linewidths=0, rasterized=is_dense)
            for x, y in zip(observed.T, fitted.T, strict=True)
        ]
        axes.set_title(f"Dwell times, r = {self.correlation:.3f}")
        axes.set(xlabel="observed fraction", ylabel="fitted fraction")
        legend = axes.legend(dots, self.factors, frameon=False, markerscale=3 if is_dense else 1)
        for text in legend.get_texts():
            text.set_parse_math(False)
