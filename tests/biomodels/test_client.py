import json
import os
import subprocess
import sys
import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest

from sbmlmarkov._biomodels import service
from sbmlmarkov._biomodels.client import curated_ids, fetch, search
from sbmlmarkov._biomodels.errors import UnavailableError
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._support.errors import InvalidSbmlError, SbmlMarkovError, SbmlMarkovWarning
from tests.biomodels.server import HTML, answer, busy, cut_off, hang_up, serving, shortened
from tests.helpers import MODELS
from tests.sbml.documents import zipped

ID = "BIOMD0000000012"
MODEL = (MODELS / "toggle.xml").read_bytes()
ATTEMPTS = len(service.PAUSES) + 1


@pytest.fixture
def closed_url():
    return os.environ["SBMLMARKOV_BIOMODELS_URL"]


@pytest.fixture(autouse=True)
def server(closed_url, monkeypatch, tmp_path):
    with serving(monkeypatch, tmp_path) as running:
        running.add(ID, MODEL, words="toggle switch")
        yield running


def cached_files(tmp_path):
    return [path.name for path in tmp_path.rglob("*") if path.is_file()]


def altered(right):
    return replace(right, body=right.body.replace(b"1", b"2"))


def test_a_model_is_downloaded_once(server):
    path = fetch(ID.lower())
    assert (path.name, path.read_bytes()) == (f"{ID}.xml", MODEL)
    server.requests.clear()
    assert fetch(ID) == path
    assert server.requests == []


def test_the_argument_overrules_the_environment_and_redirects_are_followed(server):
    assert fetch(ID, base_url=f"{server.url}/ebi/").read_bytes() == MODEL
    assert server.requests[0].startswith("/ebi/model/files/")


@pytest.mark.parametrize("name", ["a b+c.xml", "é&x=1#%20.sbml", "../../up.xml", "no suffix"])
def test_odd_file_names(server, tmp_path, name):
    server.add(ID, MODEL, name=name)
    assert fetch(ID).read_bytes() == MODEL
    assert cached_files(tmp_path) == [f"{ID}.xml"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_model_in_any_encoding_with_a_comment_first_is_a_model(server, encoding):
    content = MODEL.decode().replace("<sbml", "<!-- <html> -->\n<sbml", 1).encode(encoding)
    server.add(ID, content)
    assert fetch(ID).read_bytes() == content


@pytest.mark.parametrize("is_listed", [True, False])
def test_an_entry_with_only_an_archive(server, is_listed):
    if is_listed:
        server.add(ID, zipped({"toggle.xml": MODEL}), name="entry.omex")
    else:
        server.add(ID, MODEL, additional={"notes.txt": b"notes"}).listing["main"] = []
    assert fetch(ID).suffix == ".omex"
    assert read_network(fetch(ID)) == read_network(MODEL)


def test_a_model_with_submodel_files_comes_as_an_archive(server):
    parent = MODEL.replace(b"</sbml>", b"<!-- externalModelDefinition --></sbml>")
    server.add(ID, parent, additional={"part.xml": MODEL})
    assert fetch(ID).suffix == ".omex"


def test_the_sbml_is_chosen_among_main_files(server):
    main = server.entries[ID].listing["main"]
    main[:] = [{"name": "code.m"}, *main, {"name": "mutant.xml"}]
    with pytest.warns(SbmlMarkovWarning, match="model.xml is used, not mutant.xml"):
        assert fetch(ID).read_bytes() == MODEL


def test_an_entry_that_is_not_sbml(server, tmp_path):
    server.add(ID, b"function dx = f(t, x)", name="model.m")
    with pytest.raises(InvalidSbmlError, match=r"not an SBML model: its main file is model\.m"):
        fetch(ID)
    assert cached_files(tmp_path) == []


FAULTS = [
    ("files", answer(HTML), "web page"),
    ("files", answer(b"[1]"), "expected JSON"),
    ("files", answer(status=500), "HTTP 500"),
    ("download", answer(HTML), "web page"),
    ("download", busy(), "busy"),
    ("download", cut_off, "broke off"),
    ("download", hang_up, "broke off"),
    ("download", shortened, "bytes of a file"),
    ("download", altered, "checksum"),
]


@pytest.mark.parametrize(("endpoint", "fault", "cause"), FAULTS)
def test_a_lasting_fault_is_named_and_a_passing_one_is_not_seen(
    server, tmp_path, endpoint, fault, cause
):
    server.fail(endpoint, *[fault] * (2 * ATTEMPTS - 1))
    with pytest.raises(UnavailableError, match=f"{ID}.*{cause}"):
        fetch(ID)
    assert cached_files(tmp_path) == []
    assert fetch(ID).read_bytes() == MODEL


@pytest.mark.parametrize("content", [MODEL, zipped({"a.xml": MODEL})], ids=["sbml", "archive"])
def test_a_short_file_is_noticed_without_a_size_or_checksum(server, content):
    server.add(ID, content, checks=False)
    server.fail("download", shortened, answer(b""))
    assert fetch(ID).read_bytes() == content


def test_pauses_grow_and_respect_retry_after(server, monkeypatch):
    pauses = []
    monkeypatch.setattr(service, "time", SimpleNamespace(sleep=pauses.append))
    monkeypatch.setattr(service, "PAUSES", (1, 2, 4))
    server.fail("files", busy("soon"), busy("30"), busy("Thu, 01 Jan 1970 00:00:00 GMT"))
    fetch(ID)
    assert pauses == [1, 30, 4]


def test_a_long_retry_after_ends_the_attempts(server):
    server.fail("files", busy("3600"))
    with pytest.raises(UnavailableError, match="pause of 3600 s"):
        fetch(ID)
    assert len(server.requests) == 1


def test_a_silent_server_times_out(server, monkeypatch):
    monkeypatch.setattr(service, "READ_SECONDS", 0.05)
    monkeypatch.setattr(service, "PAUSES", ())
    done = threading.Event()
    server.fail("files", lambda _: hang_up(done.wait()))
    try:
        with pytest.raises(UnavailableError, match="did not answer"):
            fetch(ID)
    finally:
        done.set()


@pytest.mark.parametrize(
    ("endpoint", "fault", "message"),
    [
        ("files", answer(status=404), "no public entry"),
        ("files", answer(b'{"message": "unknown"}'), "no public entry"),
        ("download", answer(status=400), "cannot be downloaded.*HTTP 400"),
        ("download", answer(b"BIG_FILE"), "too large"),
    ],
)
def test_a_refusal_is_not_tried_again(server, endpoint, fault, message):
    server.fail(endpoint, fault)
    with pytest.raises(SbmlMarkovError, match=message):
        fetch(ID)


def test_an_oversized_answer_is_refused(monkeypatch):
    monkeypatch.setattr(service, "MAX_ANSWER_BYTES", len(MODEL) - 1)
    with pytest.raises(SbmlMarkovError, match="more than the limit"):
        fetch(ID)


def test_without_a_connection_the_cache_serves(closed_url):
    with pytest.raises(UnavailableError, match=r"not in the cache.*no connection"):
        fetch(ID, base_url=closed_url)
    assert fetch(ID) == fetch(ID, base_url=closed_url)


def test_offline_mode_sends_nothing(server, monkeypatch):
    monkeypatch.setenv("SBMLMARKOV_OFFLINE", "1")
    for ask in (lambda: fetch(ID), curated_ids):
        with pytest.raises(UnavailableError, match="SBMLMARKOV_OFFLINE"):
            ask()
    assert server.requests == []


def test_a_proxy_is_used(server, closed_url, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name)
    monkeypatch.setenv("http_proxy", server.url)
    assert fetch(ID, base_url=closed_url).read_bytes() == MODEL
    assert server.requests[0].startswith(closed_url)


def test_a_damaged_cache_file_is_replaced():
    fetch(ID).write_bytes(MODEL[:500])
    assert fetch(ID).read_bytes() == MODEL


def test_an_unwritable_cache_names_the_setting(tmp_path):
    (tmp_path / "cache").touch()
    with pytest.raises(SbmlMarkovError, match="Set SBMLMARKOV_CACHE"):
        fetch(ID)


def test_processes_share_the_cache(server, tmp_path):
    together = threading.Barrier(3, timeout=60)

    def held_until_all_ask(right):
        together.wait()
        return right

    server.fail("download", *[held_until_all_ask] * 3)
    code = f"from sbmlmarkov._biomodels.client import fetch; print(fetch('{ID}').stat().st_size)"
    runs = [subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) for _ in "abc"]
    assert [int(run.communicate()[0]) for run in runs] == [len(MODEL)] * 3
    assert cached_files(tmp_path) == [f"{ID}.xml"]


def test_bad_arguments(server):
    with pytest.raises(SbmlMarkovError, match="not a BioModels id"):
        fetch("../12")
    with pytest.raises(SbmlMarkovError, match="not a URL"):
        fetch(ID, base_url=server.url.removeprefix("http://"))
    with pytest.raises(SbmlMarkovError, match="empty"):
        search(" ")
    assert server.requests == []


def test_search_reads_every_page(server):
    ids = [f"BIOMD{number:010d}" for number in range(1, 251)]
    for identifier in (*ids, "MODEL0000000001"):
        server.add(identifier, b"")
    server.fail("search", unchanged, busy(), cut_off, NO_MATCHES)
    assert curated_ids() == ids


def test_an_empty_result_is_doubted_and_not_cached(tmp_path):
    with pytest.warns(SbmlMarkovWarning, match="found nothing.*out of order"):
        assert search("nothing") == []
    assert cached_files(tmp_path) == []


NO_MATCHES = answer(b'{"matches": 0, "models": []}')


def unchanged(right):
    return right


def without_a_row(right):
    page = json.loads(right.body)
    del page["models"][0]
    return replace(right, body=json.dumps(page).encode())


@pytest.mark.parametrize(
    "faults",
    [
        [NO_MATCHES] * ATTEMPTS,
        [unchanged, *[NO_MATCHES] * ATTEMPTS],
        [unchanged, *[answer(b'{"matches": 250}')] * ATTEMPTS],
        [answer(b'{"matches": 0, "models": [{"id": "BIOMD0000000001"}]}')] * ATTEMPTS,
        [answer(b'{"matches": -1, "models": []}')] * ATTEMPTS,
        [without_a_row],
        [answer(HTML, 403)],
        [unchanged, answer(HTML, 404)],
    ],
)
def test_a_spoilt_search_is_an_error_or_gives_the_cached_answer(server, tmp_path, faults):
    ids = [f"BIOMD{number:010d}" for number in range(1, 251)]
    for identifier in ids:
        server.add(identifier, b"")
    server.fail("search", *faults)
    with pytest.raises(SbmlMarkovError):
        curated_ids()
    assert cached_files(tmp_path) == []

    assert search("curated") == ids
    for _ in range(2):  # the second shows that the first left the cache alone
        server.fail("search", *faults)
        with pytest.warns(SbmlMarkovWarning, match="cached answer"):
            assert search("curated") == ids


@pytest.mark.parametrize("status", [202, 401, 403, 451])
@pytest.mark.parametrize("endpoint", ["files", "download"])
def test_denied_access_is_not_a_missing_entry(server, endpoint, status):
    server.fail(endpoint, answer(HTML, status))
    with pytest.raises(UnavailableError, match=rf"denies access \(HTTP {status}\)"):
        fetch(ID)


@pytest.mark.parametrize("rows", [b"", b'{"id": "BIOMD0000000001"}'], ids=["ends", "repeats"])
def test_a_partial_result_is_an_error(server, rows):
    first = answer(b'{"matches": 3, "models": [{"id": "BIOMD0000000001"}]}')
    server.fail("search", first, *[answer(b'{"matches": 3, "models": [%s]}' % rows)] * ATTEMPTS)
    with pytest.raises(UnavailableError, match="only 1 of its 3"):
        search("toggle")


def test_results_that_are_not_ids_are_reported(server):
    server.add("../elsewhere", b"", words="toggle")
    with pytest.warns(SbmlMarkovWarning, match="elsewhere"):
        assert search("toggle") == [ID]


def test_the_last_search_serves_offline(server, closed_url):
    assert search("toggle switch") == [ID]
    server.add("MODEL0000000001", b"", words="toggle switch")
    assert search("toggle switch") == [ID, "MODEL0000000001"]
    with pytest.warns(SbmlMarkovWarning, match="cached answer"):
        assert search("toggle switch", base_url=closed_url) == [ID, "MODEL0000000001"]
    with pytest.raises(UnavailableError, match="not in the cache"):
        search("another", base_url=closed_url)


@pytest.mark.parametrize("status", [400, 403, 500])
@pytest.mark.parametrize(("ask", "element"), [(fetch, ID), (search, "toggle")])
def test_an_error_names_the_entry_or_the_query(server, status, ask, element):
    for endpoint in ("files", "search"):
        server.fail(endpoint, *[answer(status=status)] * ATTEMPTS)
    with pytest.raises(SbmlMarkovError) as raised:
        ask(element)
    assert raised.value.element == element
    assert element in raised.value.cause and raised.value.remedy
