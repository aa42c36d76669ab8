"""Kernels compile for processors other than this one.

LLVM ends the process on code that it cannot lower, and which code that is depends on the processor.
Nothing is run, so any x86-64 machine tests them all.
"""

import os
import platform
import subprocess
import sys

import pytest

from sbmlmarkov._kernels import forms, program
from sbmlmarkov._kernels.cache import kernel_for
from sbmlmarkov._runtime.driver.simulator import width_for
from sbmlmarkov._runtime.processor import register_width
from sbmlmarkov._simulation.methods.partitions import exact_partition
from tests.helpers import MODELS, converted

# Four states a promoter, for the lookups that each processor does in its own way.
GENE = """
    species M = 2, P = 30
    -> M; 8 * K^3 / (K^3 + P^3); M -> ; M
    -> P; 12 * M; P -> ; P
    K = 30
"""
# With constants in each lane, this has all that a pause and a delay add to a kernel.
PAUSING = "-> P; 2 * delay(P, 1 + sin(time))^h; h = 0.5; at time > 1 || P > 50: P = P / 2"


def compile_kernels():
    problem = converted(GENE, system_size=1)._converted
    straight = forms.MOST_STRAIGHT_PROCESSES
    for method, most in [("ssa", straight), ("hybrid", straight), ("ssa", 0)]:
        forms.MOST_STRAIGHT_PROCESSES = most
        built = program.build_program(problem.network, exact_partition(problem, method))
        for width in sorted({width_for(runs, built.layout) for runs in (1, 100)}):
            kernel_for(built.model_code, width, 0)
            print(f"{method} {width} of {register_width()}")
    forms.MOST_STRAIGHT_PROCESSES = straight
    problem = converted(GENE + PAUSING, system_size=1)._converted
    built, width = problem.program(exact_partition(problem, "hybrid")), 2 * register_width()
    kernel_for(built.code_for(width, True), width, 0)


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="it names x86 processors")
@pytest.mark.parametrize(
    ("name", "features", "register"),
    [("haswell", "+avx2", 4), ("skylake-avx512", "+avx512dq", 8)],
)
def test_single_runs_and_ensembles_compile(name, features, register, tmp_path):
    processor = {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features}
    done = subprocess.run(
        [sys.executable, "-m", "tests.runtime.test_processors"],
        env=os.environ | processor | {"SBMLMARKOV_CACHE": str(tmp_path)},
        cwd=MODELS.parent,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    kinds = ["ssa 1", f"ssa {2 * register}", "hybrid 1", f"hybrid {2 * register}", "ssa 1"]
    assert done.stdout.splitlines() == [f"{kind} of {register}" for kind in kinds]


if __name__ == "__main__":
    compile_kernels()
