"""A Matrix Market file, and the files beside it that name its genes and cells."""

import io
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.io import mmread

from ..._support.display import option
from ..._support.errors import SbmlMarkovError, listing
from ..cells import Contents, read_bytes, read_grid
from ..numbers import as_text
from .matrix import Axis, RawMatrix

_MATRIX = re.compile(r"(.*?)(matrix|counts)?\.mtx(\.gz)?", re.I)
_GENE_FILE = re.compile(r"(features|genes|gene_names|mtx_rows)(\.(tsv|txt|csv))?(\.gz)?", re.I)
_CELL_FILE = re.compile(r"(barcodes|cells|cell_names|mtx_cols)(\.(tsv|txt|csv))?(\.gz)?", re.I)
_EXPRESSION = "Gene Expression"  # Cell Ranger's type of the features that are genes


def is_matrix_market(path: Path) -> bool:
    return path.is_dir() or _MATRIX.fullmatch(path.name) is not None


def read_matrix_market(path: Path, genes_in: str | None) -> RawMatrix:
    """`path` is the file or its folder. With `genes_in`, the side files may be absent."""
    path = _matrix_in(path) if path.is_dir() else path
    values = _read_values(path)
    files = _side_file(path, _GENE_FILE), _side_file(path, _CELL_FILE)
    genes, cells = map(_lines_of, files)
    if not genes and not genes_in:
        raise SbmlMarkovError(
            f"No file beside {path} names its genes. Put features.tsv or genes.tsv there, or give "
            f"{option('genes_in')} to have them numbered."
        )
    ways = _ways_to_fit(values.shape, genes, cells)
    if not ways:
        found = zip(files, (genes, cells), strict=True)
        sizes = " and ".join(f"{file.name} has {len(lines):,}" for file, lines in found if file)
        raise SbmlMarkovError(
            f"{path} has {values.shape[0]:,} rows and {values.shape[1]:,} columns, but {sizes} "
            "lines. Check that they belong together."
        )
    if len(ways) > 1 and not genes_in:
        raise SbmlMarkovError(
            f"The side files of {path} fit it either way round. Give "
            f"{option('genes_in', 'rows')} or {option('genes_in', 'columns')}.",
            element="genes_in",
        )
    way, notes = genes_in if genes_in in ways else ways[0], []
    by_gene = values if way == "rows" else values.T.tocsr()
    # Cell Ranger gives a gene's id, its symbol, and its type.
    gene_axis, cell_axis = _axis(genes, by_gene.shape[0], 1), _axis(cells, by_gene.shape[1], 0)
    kinds = np.array([line[2] for line in genes[-by_gene.shape[0] :] if len(line) > 2])
    if len(kinds) == by_gene.shape[0] and 0 < (is_gene := kinds == _EXPRESSION).sum() < len(kinds):
        by_gene, gene_axis = by_gene[is_gene], gene_axis.subset(is_gene)
        others = listing(map(repr, dict.fromkeys(kinds[~is_gene].tolist())))
        notes.append(f"Features of these types were left out: {others}.")
    if way == "rows":
        matrix = RawMatrix(by_gene, gene_axis, cell_axis, notes=tuple(notes))
    else:
        matrix = RawMatrix(by_gene.T.tocsr(), cell_axis, gene_axis, notes=tuple(notes))
    return replace(matrix, genes_in=way, reason="by its side files") if len(ways) == 1 else matrix


def _matrix_in(folder: Path) -> Path:
    found = sorted(path for path in folder.iterdir() if _MATRIX.fullmatch(path.name))
    if len(found) != 1:
        held = listing(path.name for path in found) or "no .mtx file"
        raise SbmlMarkovError(f"The folder {folder} holds {held}. Give the path of one matrix.")
    return found[0]


def _read_values(path: Path) -> sparse.csr_array:
    data = read_bytes(path).removeprefix(b"\xef\xbb\xbf")
    if re.match(rb".*(pattern|complex)", data[:100], re.I):
        raise SbmlMarkovError(f"{path} holds a pattern or complex numbers. Give counts.")
    try:
        # As integers, a fraction would be cut off in silence, and not be refused.
        header, _, rest = data.partition(b"\n")
        header = re.sub(rb"(unsigned-)?integer", b"real", header, flags=re.I)
        return sparse.csr_array(mmread(io.BytesIO(b"%b\n%b\n" % (header, rest))), dtype=float)
    except (ValueError, OverflowError, MemoryError) as error:
        raise SbmlMarkovError(
            f"{path} is not a Matrix Market file, or is cut short ({str(error).rstrip('.')}). "
            "Copy or write it again."
        ) from None


def _side_file(matrix: Path, pattern: re.Pattern[str]) -> Path | None:
    """The file with such a name, after the same prefix as the matrix has, or after none."""
    found = _MATRIX.fullmatch(matrix.name)
    assert found is not None
    stem, beside = found[1] + (found[2] or ""), sorted(matrix.parent.iterdir())
    for prefix in (found[1], f"{stem}.", f"{stem}_", ""):
        for path in beside:
            if path.name.startswith(prefix) and pattern.fullmatch(path.name.removeprefix(prefix)):
                return path
    return None


class _Names(Contents):
    def separator(self, lines: list[str]) -> str:
        return next((mark for mark in "\t;," if lines and mark in lines[0]), "\t")


def _lines_of(path: Path | None) -> list[list[str]]:
    grid = read_grid(path, sheet=None, encoding=None, contents=_Names())[0] if path else []
    return [[as_text(cell) for cell in row] for row in grid if any(row)]


def _ways_to_fit(shape: tuple[int, int], genes: list, cells: list) -> list[str]:
    """Where the genes can be. A file may have a line more, as its header, if none fits without."""
    for spare in ((0,), (0, 1)):
        ways = [
            way
            for way, sizes in (("rows", shape), ("columns", shape[::-1]))
            if all(
                not own or len(own) - n in spare
                for own, n in zip((genes, cells), sizes, strict=True)
            )
        ]
        if ways:
            return ways
    return []


def _axis(lines: list[list[str]], count: int, preferred: int) -> Axis:
    """The names in the `preferred` column, or in the first if there is only one."""
    if not lines:
        return Axis.numbered(count)
    return Axis([line[min(preferred, len(line) - 1)] or line[0] for line in lines[-count:]])
