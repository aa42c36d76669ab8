"""How long a user waits, by the size of the model: `python -m tests.benchmarks.waiting`."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.networks import gene_network
from tests.corpus import data


def report(title, words, folder, cache):
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "sbmlmarkov", *words],
        cwd=folder,
        env=os.environ | {"SBMLMARKOV_CACHE": str(Path(folder, cache))},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, words
    seconds = time.perf_counter() - started
    print(f"| {title} | {seconds:.3g} s | {usage.ru_maxrss / 1e6:.2f} GB |", flush=True)


def main():
    with tempfile.TemporaryDirectory() as folder:
        report("`--help`", ["--help"], folder, "first")
        for state in ("cold", "warm"):
            report(f"`repressilator`, {state} cache", ["repressilator"], folder, "first")
        for promoters in (1000, 10_000):
            Path(folder, "genes.xml").write_text(gene_network(promoters))
            for method in ("ssa", "hybrid"):
                words = ["simulate", "genes.xml", "--method", method, "--t-end", "0.01"]
                title = f"read, convert, compile and start `{method}` of {promoters:,} promoters"
                report(title, [*words, "--points", "2"], folder, f"{method}{promoters}")
        table = str(data.regulatory_network("yeast"))
        report("`network yeast.tsv`", ["network", table, "-o", "yeast.xml"], folder, "yeast")
        words = ["simulate", "yeast.xml", "--method", "hybrid", "--t-end", "10", "--points", "2"]
        report("read and convert that, and run `hybrid` for 10 minutes", words, folder, "yeast")
        report("`yeast.xml`, with its checks and report", ["yeast.xml"], folder, "checked")


if __name__ == "__main__":
    main()
