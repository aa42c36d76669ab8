"""From single-cell counts to a switching rate, and on to a model whose noise matches the counts.

The ODE model knows the gene's mean expression, but nothing of how fast its promoter switches. The
counts supply that. Run it with `python examples/counts_to_model.py`.
"""

import tempfile
from pathlib import Path

import numpy as np

import sbmlmarkov

DECAY_RATE = 0.1  # per minute

# Transcription at Vmax * A / (K + A), with the activator A held at half of K.
MODEL = f"""<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
<model id="activated_gene">
  <listOfCompartments><compartment id="cell" size="1"/></listOfCompartments>
  <listOfSpecies>
    <species id="A" compartment="cell" initialAmount="50" boundaryCondition="true"/>
    <species id="mRNA" compartment="cell" initialAmount="0"/>
  </listOfSpecies>
  <listOfParameters>
    <parameter id="Vmax" value="4"/>
    <parameter id="K" value="100"/>
    <parameter id="decay_rate" value="{DECAY_RATE}"/>
  </listOfParameters>
  <listOfReactions>
    <reaction id="transcription" reversible="false">
      <listOfProducts><speciesReference species="mRNA"/></listOfProducts>
      <listOfModifiers><modifierSpeciesReference species="A"/></listOfModifiers>
      <kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML">
        <apply><divide/>
          <apply><times/><ci>Vmax</ci><ci>A</ci></apply>
          <apply><plus/><ci>K</ci><ci>A</ci></apply>
        </apply>
      </math></kineticLaw>
    </reaction>
    <reaction id="decay" reversible="false">
      <listOfReactants><speciesReference species="mRNA"/></listOfReactants>
      <kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML">
        <apply><times/><ci>decay_rate</ci><ci>mRNA</ci></apply>
      </math></kineticLaw>
    </reaction>
  </listOfReactions>
</model>
</sbml>"""


def measured_counts(cells: int = 3000) -> np.ndarray:
    """A stand-in for an smFISH table: the exact steady state of a two-state promoter."""
    on, off, synthesis = np.array([0.05, 0.1, 4.0]) / DECAY_RATE
    rng = np.random.default_rng(1)
    return rng.poisson(synthesis * rng.beta(on, off, cells))


def simulated_counts(model: sbmlmarkov.MarkovModel, cells: int = 3000) -> np.ndarray:
    result = model.simulate("ssa", t_end=15 / DECAY_RATE, points=2, runs=cells, seed=1)
    return result.counts("mRNA")[:, -1]


def main() -> dict[str, np.ndarray]:
    counts = measured_counts()
    fit = sbmlmarkov.fit_counts({"mRNA": counts}, decay_rate=DECAY_RATE)
    print(fit)

    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "fitted.toml")
        config.write_text(fit.to_config("mRNA", regulated_by="activator"), encoding="utf-8")
        fitted = sbmlmarkov.convert(MODEL, config=config, system_size=1)

    samples = {
        "measured": counts,
        "default switching rate": simulated_counts(sbmlmarkov.convert(MODEL, system_size=1)),
        "fitted switching rate": simulated_counts(fitted),
    }
    print(f"\n{'':24}{'mean':>6}{'Fano factor':>13}")
    for name, sample in samples.items():
        print(f"{name:24}{sample.mean():6.1f}{sample.var() / sample.mean():13.1f}")
    fano = [sample.var() / sample.mean() for sample in samples.values()]
    assert abs(fano[2] / fano[0] - 1) < 0.15 < abs(fano[1] / fano[0] - 1), "the fit sets the noise"
    return samples


if __name__ == "__main__":
    main()
