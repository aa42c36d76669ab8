import csv
import io
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sbmlmarkov._support.errors import SbmlMarkovError
from sbmlmarkov._support.files import (
    cache_folder,
    check_file_writable,
    csv_text,
    replacing,
    safe_file_name,
    write_atomically,
)

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def test_text_is_utf8_and_missing_folders_are_made(tmp_path):
    target = tmp_path / "a" / "b" / "out.txt"
    write_atomically(target, "µ\r\n")
    assert target.read_bytes() == b"\xc2\xb5\r\n"
    assert list(target.parent.iterdir()) == [target]


@pytest.mark.parametrize("failure", [KeyboardInterrupt, ValueError])
def test_a_failure_keeps_the_old_file_and_leaves_nothing_else(tmp_path, failure):
    target = tmp_path / "plot.png"
    target.write_text("old")
    with pytest.raises(failure), replacing(target) as temporary:
        assert temporary.suffix == ".png"
        temporary.write_text("half")
        raise failure
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


@posix_only
def test_permissions_are_those_of_an_ordinary_write(tmp_path):
    (tmp_path / "plain").write_text("")
    write_atomically(tmp_path / "new", "")
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "plain").stat().st_mode
    (tmp_path / "new").chmod(0o640)
    write_atomically(tmp_path / "new", "again")
    assert stat.S_IMODE((tmp_path / "new").stat().st_mode) == 0o640


@posix_only
def test_a_link_stays_a_link(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_atomically(tmp_path / "link", b"data")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_bytes() == b"data"


@posix_only
def test_a_pipe_is_written_through(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, "data")
    assert os.read(reader, 100) == b"data"
    os.close(reader)
    assert pipe.is_fifo()


@posix_only
def test_only_a_file_that_is_replaced_needs_a_writable_folder(tmp_path, monkeypatch):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "old.csv").touch()
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write anywhere
    for stream in (tmp_path / "pipe", Path("/dev/stdout")):
        check_file_writable(stream)
    for name in ("old.csv", "new.csv"):
        with pytest.raises(SbmlMarkovError, match="may not be written to"):
            check_file_writable(tmp_path / name)
    with pytest.raises(SbmlMarkovError, match="it is a folder"):
        check_file_writable(tmp_path)


@posix_only
def test_standard_output_that_is_a_file_keeps_what_it_holds(tmp_path):
    log = tmp_path / "log"
    log.write_text("first\n")
    code = "from sbmlmarkov._support.files import *; write_atomically('/dev/stdout', 'second')"
    with log.open("a") as output:
        subprocess.run([sys.executable, "-c", code], stdout=output, check=True)
    assert log.read_text() == "first\nsecond"


@pytest.mark.parametrize(("name", "cause"), [(".", "it is a folder"), ("file/out", "")])
def test_an_unwritable_path_is_named(tmp_path, name, cause):
    (tmp_path / "file").touch()
    with pytest.raises(SbmlMarkovError) as raised:
        write_atomically(tmp_path / name, "")
    assert f"Cannot write {tmp_path / name}: {cause}" in str(raised.value)


def test_the_cache_follows_the_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("SBMLMARKOV_CACHE", str(tmp_path))
    assert cache_folder("kernels") == tmp_path / "kernels"
    monkeypatch.delenv("SBMLMARKOV_CACHE")
    assert "sbmlmarkov" in cache_folder("kernels").parts


def test_formulas_stay_text_and_numbers_stay_numbers():
    rows = [["=1+1", "-k*x", " @A1", "+cmd"], [-1.5, "-2e3", None, "a=b"]]
    assert csv_text(["=a", "b", "c", "d"], rows) == (
        "'=a,b,c,d\n'=1+1,'-k*x,' @A1,'+cmd\n-1.5,-2e3,,a=b\n"
    )


@settings(derandomize=True, max_examples=100)
@given(st.lists(st.text('a,"\r\n =µ'), min_size=2, max_size=2))
def test_a_csv_reader_gets_the_cells_back(cells):
    _, row = csv.reader(io.StringIO(csv_text(["x", "y"], [cells]), newline=""))
    assert [cell.removeprefix("'") for cell in row] == cells


@pytest.mark.parametrize(
    ("text", "name"),
    [("modèle 1.v2", "modèle_1.v2"), ("../a", "_a"), ("..", "_"), ("NUL.xml", "_NUL.xml")],
)
def test_safe_names(text, name):
    assert safe_file_name(text) == name


@settings(derandomize=True, max_examples=100)
@given(st.text(), st.integers(1, 50))
def test_any_text_gives_one_short_visible_component(text, repeats):
    name = safe_file_name(text * repeats)
    assert Path(name).parts == (name,)
    assert len(name.encode()) <= 100
    assert not name.startswith((".", "-"))
    assert not set(name) & set('\\/:*?"<>|\0\n')
