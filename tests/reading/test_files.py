import gzip
import io
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
import sympy
from reading.notation_samples import AB, A, B
from reading.reading_support import as_complex, written

from invsub._errors import InputError, LimitError
from invsub._reading import limits
from invsub._reading.files import read_argument, read_sources
from invsub._reading.interpret import interpret
from invsub._reading.objects import read_objects

STACK = np.array(AB, float)


def from_files(*arguments, **options):
    return interpret(read_sources(list(map(str, arguments))), **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_gzip(tmp_path, encoding):
    text = "Générateurs\r\n1 ½\r\n0 –2\r\n\r\n0 3\r\n-1 0\r\n"
    (path := tmp_path / "m.txt.gz").write_bytes(gzip.compress(text.encode(encoding)))
    assert written(from_files(path)) == AB
    assert read_argument(str(path)) == text


def test_files_stdin_and_inline_text_make_one_set(tmp_path, monkeypatch):
    (path := tmp_path / "first.txt").write_text("1 1/2\n0 -2")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"[[0, 3], [-1, 0]]")))
    result = from_files(path, "-", "[1 .5; 0 -2]", "(1)")
    assert written(result) == [A, B, A, [[1, 0], [0, 1]]]
    assert (result.names[0], result.action) == ("first", "columns")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["matrics.json"], "matrics.json: no such file"),
        (["data/m (1).csv"], "no such file"),
        (["."], "folder"),
        (["[[1]]", "m := [[1]];"], "acts on rows"),
        (["matrix(GF(3), [[1]])", "matrix(GF(5), [[1]])"], "different fields"),
        (["[[1]]", "[1 0; 0 1]"], "same size"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        from_files(*arguments)


def test_the_size_counts_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    (tmp_path / "m.gz").write_bytes(gzip.compress(b" " * 20_000))
    np.savez_compressed(tmp_path / "m.npz", np.zeros((50, 50)))
    scipy.io.savemat(tmp_path / "m.mat", {"A": np.zeros((50, 50))}, do_compression=True)
    for name in ("m.gz", "m.npz", "m.mat"):
        with pytest.raises(LimitError):
            from_files(tmp_path / name)


def save_workbook(path, *sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)


def cell_array():
    cells = np.empty(2, object)
    cells[0], cells[1] = STACK
    return cells


WRITERS = {
    "stack.npy": lambda path: np.save(path, np.asfortranarray(STACK)),
    "named.npz": lambda path: np.savez(path, A=STACK[0], B=STACK[1].astype(int), n=2),
    "named.mat": lambda path: scipy.io.savemat(
        path, {"A": STACK[0], "n": 2, "note": "two", "B": scipy.sparse.csc_array(STACK[1])}
    ),
    "stack.mat": lambda path: scipy.io.savemat(path, {"A": np.dstack(list(STACK))}),
    "cells.mat": lambda path: scipy.io.savemat(path, {"s": {"A": cell_array()}}, do_compression=True),
    "sheets.xlsx": lambda path: save_workbook(
        path, [["A"], [1, "1/2"], [0, -2]], [[], *([None, *r] for r in B)]
    ),
    "blocks.xlsx": lambda path: save_workbook(path, [[1, 0.5], [0, -2], [], *B]),
}


@pytest.mark.parametrize("name", WRITERS)
def test_binary_files(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    assert written(from_files(path)) == AB
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError):
        from_files(path)


def test_damaged_mat_files_do_not_crash(tmp_path):
    WRITERS["named.mat"](path := tmp_path / "m.mat")
    data, refused = path.read_bytes(), 0
    for at in range(128, len(data)):
        path.write_bytes(data[:at] + bytes([data[at] ^ 0x48]) + data[at + 1 :])
        try:
            from_files(path)
        except (InputError, LimitError):
            refused += 1
    assert refused > 50


def test_sparse_files(tmp_path):
    scipy.sparse.save_npz(tmp_path / "a.npz", scipy.sparse.csr_array(STACK[0]))
    scipy.io.mmwrite(tmp_path / "b.mtx", scipy.sparse.coo_array(STACK[1]))
    assert written(from_files(tmp_path / "a.npz", tmp_path / "b.mtx")) == AB


def test_pickles_and_unsaved_formulas_are_refused(tmp_path):
    np.save(tmp_path / "m.npy", cell_array())
    save_workbook(tmp_path / "m.xlsx", [[1]], [["=1+1"]])
    for name, cause in (("m.npy", "pickled"), ("m.xlsx", "no saved value")):
        with pytest.raises(InputError, match=cause):
            from_files(tmp_path / name)


@pytest.mark.parametrize(
    "matrices",
    [
        AB,
        STACK,
        STACK.astype(np.complex64),
        list(STACK),
        cell_array(),
        [list(STACK[0]), [[np.int64(0), np.float32(3)], (-1, np.False_)]],
        [[[Decimal(1), "1/2"], [0.0, -2 + 0j]], np.array(B, object)],
        {"A": scipy.sparse.csr_array(STACK[0]), "B": scipy.sparse.coo_matrix(B)},
        {"matrices": AB},
        (sympy.Matrix(A), sympy.SparseMatrix(B)),
        [flint.fmpq_mat([[1, flint.fmpq(1, 2)], [0, -2]]), flint.fmpz_mat(B)],
        ["[1 1/2; 0 -2]", read_objects(B)],
        "1 1/2\n0 -2\n\n0 3\n-1 0",
    ],
)
def test_python_objects(matrices):
    assert written(interpret(read_objects(matrices))) == AB


@pytest.mark.parametrize("matrix", [A, STACK[0], sympy.Matrix(A), scipy.sparse.lil_array(STACK[0])])
def test_one_matrix_alone(matrix):
    assert written(interpret(read_objects(matrix))) == [A]


def test_paths_and_moduli(tmp_path):
    (path := tmp_path / "a.txt").write_text("1 1/2\n0 -2")
    result = interpret(read_objects(iter([path, flint.nmod_mat(B, 7)])))
    assert (written(result), result.field_name) == ([[[1, 4], [0, 5]], [[0, 3], [6, 0]]], "GF(7)")
    with pytest.raises(InputError, match=r"GF\(6\)"):
        interpret(read_objects(flint.nmod_mat(B, 6)))


def test_sympy_entries_and_our_own_read_back():
    x = sympy.Symbol("x")
    matrix = sympy.Matrix(
        [[sympy.CRootOf(x**3 - x - 1, 1), sympy.exp(sympy.I * sympy.pi / 3)], [2, sympy.sqrt(3)]]
    )
    result = interpret(read_objects(matrix))
    assert np.allclose(as_complex(result)[0], np.array(matrix.n(15), complex))
    for again in (written(result), str(written(result))):
        assert np.allclose(as_complex(interpret(read_objects(again))), as_complex(result))
    finite = interpret(read_objects([["Z(9)^3"]]))
    assert interpret(read_objects(written(finite))) == finite


@pytest.mark.parametrize(
    ("matrices", "cause"),
    [
        ([], "no matrix"),
        (None, "list of rows"),
        ([1, 2], "list of rows"),
        (np.zeros((0, 0)), "empty"),
        (np.zeros((2, 3)), "not square"),
        ([np.eye(2), np.array([[1, np.inf], [0, 1]])], "matrix 2, row 1, column 2: inf is not"),
        ([[1, float("nan")], [0, 1]], "row 1, column 2: NaN is not"),
        ([[1, object()], [0, 1]], "row 1, column 2"),
        (sympy.Matrix([[sympy.Symbol("I")]]), "I is a free symbol"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 2), "row 1, column 2"),
    ],
)
def test_bad_objects(matrices, cause):
    with pytest.raises(InputError, match=cause):
        interpret(read_objects(matrices))


def test_arrays_carry_their_precision():
    array = np.random.default_rng(0).uniform(-1, 1, (40, 40))
    for data, precision in ((array, 2**-52), (array.astype(np.float32), 2**-23), (array.round(8), 5e-9)):
        assert interpret(read_objects(data)).precision == precision
    assert interpret(read_objects(array.round(4))).rounding == 5e-5
    assert written(interpret(read_objects(np.float32([[0.1]])))) == [[[Fraction(1, 10)]]]


@pytest.mark.parametrize("field", ["QQ", "GF(7)", "GF(49)"])
def test_large_integer_arrays(field):
    array = np.random.default_rng(0).integers(-9, 9, (40, 40))
    strings = [list(map(str, row)) for row in array]
    assert interpret(read_objects(array), field=field) == interpret(read_objects(strings), field=field)


def test_small_json_loads_nothing_heavy():
    program = (
        "import sys\nfrom invsub._reading import interpret, objects\n"
        """interpret.interpret(objects.read_objects('[[1, "sqrt(2)"], [0.5, 1]]'))\n"""
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert not {"numpy", "scipy", "sympy", "invsub._reading.detection"} & set(loaded.split())
