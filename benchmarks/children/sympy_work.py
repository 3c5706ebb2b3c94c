"""Time SymPy's eigenvectors of one matrix: sympy_work.py MATRICES.npy"""

import sys

import numpy as np
import sympy
from stopwatch import report

if __name__ == "__main__":
    sympy.Matrix([[1, 2], [3, 4]]).eigenvects()
    matrix = sympy.Matrix(np.load(sys.argv[1])[0].T.tolist())
    report(matrix.eigenvects, lambda spaces: {"answer": sum(len(vectors) for *_, vectors in spaces)})
