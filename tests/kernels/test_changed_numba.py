"""A numba whose internals have changed costs the cache, or gets a message that names a version."""

import os
import subprocess
import sys
from importlib import metadata

import pytest
from packaging.requirements import Requirement

from sbmlmarkov._kernels.numba_support import TESTED_NUMBA
from tests.helpers import telegraph, telegraph_sbml

SIMULATE = """
import sbmlmarkov
model = sbmlmarkov.convert("gene.xml", system_size=1, switching_rate=1)
print(model.simulate("ode", t_end=1)["M"][0, -1])
try:
    print(model.simulate("ssa", t_end=1, runs=4, seed=1)["M"].sum())
except sbmlmarkov.SbmlMarkovError as error:
    print(error.element, error.remedy)
"""
NO_SERIALISER = "from numba.core.compiler import CompileResult; del CompileResult._reduce"
NO_REBUILDER = "from numba.core.compiler import CompileResult; del CompileResult._rebuild"
MOVED_NAME = "import numba.core.typing.templates as names; del names.infer_getattr"
MOVED_HELPER = "from numba.core import cgutils; del cgutils.get_or_insert_function"
NO_IMPORT = "import sys; sys.modules['numba'] = None"


def run(folder, change, code):
    (folder / "gene.xml").write_text(telegraph_sbml(100))
    environment = os.environ | {"SBMLMARKOV_CACHE": str(folder)}
    words = [sys.executable, "-c", f"{change}\n{code}"]
    return subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)


def test_the_numba_that_is_tested_is_the_one_that_messages_name():
    """When this fails, run the slow tests with the new numba, and widen `TESTED_NUMBA`."""
    assert metadata.version("numba") in Requirement(TESTED_NUMBA).specifier


@pytest.mark.slow
@pytest.mark.parametrize("change", [NO_SERIALISER, NO_REBUILDER])
def test_without_the_caches_internals_the_runs_are_the_same(change, tmp_path):
    done = run(tmp_path, change, SIMULATE)
    wanted = telegraph(100).simulate("ssa", t_end=1, runs=4, seed=1)["M"].sum()
    assert float(done.stdout.split()[1]) == wanted
    assert "cannot be kept on disk" in done.stderr and TESTED_NUMBA in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("change", [MOVED_NAME, MOVED_HELPER, NO_IMPORT])
def test_a_numba_that_cannot_compile_is_named_and_the_rest_still_works(change, tmp_path):
    solved, told = run(tmp_path, change, SIMULATE).stdout.splitlines()
    assert float(solved) == pytest.approx(50) and told.startswith("numba") and TESTED_NUMBA in told

    done = run(tmp_path, change, "from sbmlmarkov._cli.main import main; exit(main(['gene.xml']))")
    assert done.returncode == 0 and "Traceback" not in done.stderr
    assert TESTED_NUMBA in (tmp_path / "gene_markov" / "report.json").read_text()

    done = run(tmp_path, change, "from gene_markov import kernel; kernel.simulate()")
    assert f"pip install numba=={metadata.version('numba')}" in done.stderr.splitlines()[-1]


def test_a_folder_is_written_where_numba_has_no_record_of_its_version(tmp_path, monkeypatch):
    def absent(package):
        raise metadata.PackageNotFoundError(package)

    monkeypatch.setattr(metadata, "version", absent)
    telegraph(100).write(tmp_path)
    assert "'numba': 'unknown'" in (tmp_path / "kernel.py").read_text()
