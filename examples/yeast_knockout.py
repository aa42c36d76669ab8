"""Which genes change in mean and in noise when a yeast regulator is knocked out?

    python yeast_knockout.py                      Gal4, among a dozen genes
    python yeast_knockout.py yeast.tsv YPL248C    Gal4, in a table of the whole genome

Prints the genes that change most, and draws all of them into yeast_knockout.png.
"""

import sys

import networkx
import numpy as np
from matplotlib.figure import Figure
from scipy import stats

import sbmlmarkov

SUGAR_GENES = [
    *(("GAL4", target, "+") for target in ("GAL1", "GAL2", "GAL3", "GAL7", "GAL10", "GAL80")),
    *(("MIG1", target, "-") for target in ("GAL4", "GAL1", "SUC2", "CAT8")),
    *(("CAT8", target, "+") for target in ("FBP1", "PCK1")),
]
table, regulator = sys.argv[1:] or (SUGAR_GENES, "GAL4")

hill = sbmlmarkov.from_regulations(table)
model = sbmlmarkov.convert(hill)
genes = [name for name in hill.species if f"mRNA_{name}" in hill.species and name != regulator]


def proteins(seed, parameters):
    """Counts as (cell, time, gene), from ten hours on, when the direct targets have settled."""
    times = np.arange(600, 1201, 100)
    result = model.simulate(
        "multiscale", times=times, runs=96, seed=seed, parameters=parameters, record=genes
    )
    return np.stack([result[gene] for gene in genes], axis=-1)


def differs(one, other):
    """By gene, with 1% of false discoveries. Each cell counts once, by its average over time."""
    test = stats.ttest_ind(one.mean(axis=1), other.mean(axis=1), equal_var=False)
    return stats.false_discovery_control(test.pvalue) < 0.01


both = proteins(1, {}), proteins(2, {f"transcription_rate_{regulator}": 0})
means = np.array([counts.mean(axis=(0, 1)) for counts in both])
variations = np.array([counts.std(axis=(0, 1)) for counts in both]) / means
in_mean = differs(*both)
in_noise = differs(*(abs(counts / mean - 1) for counts, mean in zip(both, means, strict=True)))
changed, folds = in_mean | in_noise, means[1] / means[0]

distances = networkx.shortest_path_length(model.regulatory_graph(), regulator)
steps = np.array([distances.get(f"mRNA_{gene}", np.inf) for gene in genes])
print(
    f"Without {regulator}, {in_mean.sum()} of {len(genes):,} proteins change in mean and "
    f"{in_noise.sum()} in noise. Of those, {(steps[changed] == 1).sum()} are among its "
    f"{(steps == 1).sum()} direct targets, and {np.isinf(steps[changed]).sum()} are not downstream."
)
print(f"\n{'gene':10}{'mean':>16}{'CV':>16}")
for i in [i for i in np.argsort(-abs(np.log(folds))) if changed[i]][:15]:
    print(f"{genes[i]:10}{means[0, i]:8.0f} ->{means[1, i]:5.0f}", end="")
    print(f"{variations[0, i]:8.2f} ->{variations[1, i]:5.2f}")

ax = Figure(figsize=(6, 4), layout="constrained").add_subplot()
for label, shown, colour in (("others", steps != 1, "grey"), ("direct targets", steps == 1, "C1")):
    ax.plot(folds[shown], (variations[1] / variations[0])[shown], ".", color=colour, label=label)
ax.set(xlabel="mean, knockout over wild type", ylabel="CV, knockout over wild type")
ax.set_title(f"Proteins without {regulator}")
ax.spines[["top", "right"]].set_visible(False)
ax.legend(frameon=False)
ax.figure.savefig("yeast_knockout.png", dpi=100)

# Nearly all that changes is downstream, and a protein that has become scarce has become noisy.
assert changed.any() and np.isinf(steps[changed]).mean() < 0.05
assert all((variations[1] > variations[0])[folds < 0.5])
