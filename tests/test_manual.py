"""The examples and the code in the README and the docs run, and assert their own answers."""

import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import sbmlmarkov
from sbmlmarkov._cli.main import parser_for
from sbmlmarkov._conversion.options.config import read_options
from tests.helpers import MODELS

ROOT = MODELS.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
ARGUMENTS = {"paper_comparison.py": ["i1_ffl", "--budget", "30"]}


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def output_of(*words, folder):
    done = subprocess.run(
        [sys.executable, *words], cwd=folder, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example(script, tmp_path):
    assert re.search(r"(?m)^ *assert ", script.read_text()), "an example asserts its answer"
    assert output_of(script, *ARGUMENTS.get(script.name, []), folder=tmp_path).strip()


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_blocks(page, tmp_path):
    assert all("\nassert " in block for block in blocks(page, "python")), "each asserts its answer"
    output_of("-c", "\n".join(blocks(page, "python")), folder=tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_configs_and_links(page):
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("sbml2markov "):
            words = shlex.split(line, comments=True)[1:]
            parser, _, rest = parser_for(words)
            parser.parse_args(rest)
    for text in blocks(page, "toml"):
        read_options(tomllib.loads(text))
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_the_architecture_names_only_what_exists():
    package = Path(sbmlmarkov.__file__).parent
    paths = [
        path.as_posix() for path in (package, *package.rglob("*"), *ROOT.glob("tests/**/*.py"))
    ]
    code = " ".join(path.read_text(encoding="utf-8") for path in package.rglob("*.py"))
    page = (
        (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").partition("## Testing")[0]
    )
    for word in set(re.findall(r"`([\w/]+(?:\.pyi?)?)`", page)) - {"kernel.py", "sbmlmath", "tx"}:
        is_path = any(path.endswith("/" + word.rstrip("/")) for path in paths)
        assert is_path or word.startswith("P_M_") or word in code, word
