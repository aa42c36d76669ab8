"""Score detection on the labelled BioModels terms, and time it on every file.

python -m tests.corpus.detection
"""

import json
import statistics
import time
import warnings
from dataclasses import dataclass

from sbmlmarkov._detection.find import find_regulation
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._support.errors import SbmlMarkovError
from tests.corpus import data


@dataclass(frozen=True)
class Outcome:
    converted: dict  # the evidence, by source
    skipped: dict  # the reason, by source
    seconds: float | None = None  # None if the file cannot be read
    error: str = ""

    def why(self, source):
        no_term = self.error or "It has no saturating term that makes its product."
        return self.converted.get(source) or self.skipped.get(source, no_term)


def labels():
    return json.loads((data.data_folder() / "promoter-labels.json").read_text())


def detect(path):
    try:
        with warnings.catch_warnings(action="ignore"):
            network = read_network(path)
    except SbmlMarkovError as error:
        return Outcome({}, {}, error=f"The file is refused: {str(error).replace(str(path), '')}")
    start = time.process_time()
    findings = find_regulation(network)
    seconds = time.process_time() - start
    return Outcome(
        {
            s: why
            for p in findings.promoters
            for s, why in zip(p.producers, p.evidence, strict=True)
        },
        {source: skipped.reason for skipped in findings.skipped for source in skipped.sources},
        seconds,
    )


def main():
    outcomes = {model: detect(path) for model, path in data.biomodels().items()}
    for label, is_wanted in data.LABELS.items():
        terms = [(model, source) for model, entry in labels().items() for source in entry[label]]
        converted = [(m, source) for m, source in terms if source in outcomes[m].converted]
        for model, source in terms:
            if ((model, source) in converted) != is_wanted:
                print(f"  {model} {source}: {outcomes[model].why(source)}")
        share = len(converted) / len(terms)
        print(f"{label}: {len(converted)} of {len(terms)} converted ({share:.1%})\n")

    times = {model: o.seconds for model, o in outcomes.items() if o.seconds is not None}
    slowest = max(times, key=times.get)
    print(
        f"{len(times)} of {len(outcomes)} files read. CPU time of detection: median "
        f"{statistics.median(times.values()):.3f} s, worst {times[slowest]:.2f} s ({slowest})"
    )


if __name__ == "__main__":
    main()
