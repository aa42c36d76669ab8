"""Keeps every test away from the real BioModels service and from the user's own cache.

It also says how many cases were skipped for lack of the outside data.
"""

import socket
from pathlib import Path

import pytest

from tests.corpus import data


@pytest.fixture(autouse=True, scope="session")
def isolated_environment():
    # Bound but not listening, so connections are refused and no other program can take the port.
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        patch.setenv("SBMLMARKOV_BIOMODELS_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("SBMLMARKOV_CACHE", str(Path(__file__).resolve().parents[1] / ".cache"))
        patch.delenv("SBMLMARKOV_OFFLINE", raising=False)
        for name in ("no_proxy", "NO_PROXY"):  # a proxy would carry loopback requests elsewhere
            patch.setenv(name, "127.0.0.1")
        yield


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    if count := sum(data.ABSENT in str(report.longrepr) for report in skipped):
        terminalreporter.write_line(
            f"{count} cases were skipped for lack of outside test data. Set {data.VARIABLE} to the "
            "folder that holds them (see docs/architecture.md).",
            yellow=True,
        )
