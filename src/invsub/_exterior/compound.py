"""The maps that a matrix induces on an exterior power."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from invsub._exterior.multivector import Blade, Multivector, blades, sign, total, vector, wedge, without
from invsub._fields.matrix import Matrix

_LARGEST_EXPANDED = 10
"""In a larger space, a long product is not expanded factor by factor: it would pass the middle power."""


class Compound:
    """A square matrix A acting on all multivectors. The image of a blade is computed when first needed.

    The exterior power sends u ∧ v to uA ∧ vA, and the ``additive`` compound sends it to uA ∧ v + u ∧ vA.
    Both commute with transposition, so their matrices are the same for an action on columns.
    """

    def __init__(self, matrix: Matrix, additive: bool = False) -> None:
        self.field, self._matrix, self._additive = matrix.field, matrix, additive
        self._rows = [vector(row) for row in matrix.tolist()]
        self._images: dict[Blade, Multivector] = {(): {} if additive else {(): self.field(1)}}

    def image(self, blade: Blade) -> Multivector:
        if blade not in self._images:
            if self._additive:
                terms = ((i, without(blade, i)) for i in blade)
                self._images[blade] = total(
                    wedge({rest: sign(rest, (i,))}, self._rows[i]) for i, rest in terms
                )
            elif 2 * len(blade) > self._matrix.nrows > _LARGEST_EXPANDED:
                self._images[blade] = minors(self._matrix.rows(blade))
            else:
                for size in range(1, len(blade) + 1):
                    if (start := blade[:size]) not in self._images:
                        self._images[start] = wedge(self._images[start[:-1]], self._rows[start[-1]])
        return self._images[blade]

    def block(self, sources: Sequence[Blade], targets: Sequence[Blade]) -> Matrix:
        """Return the rows and columns at these blades."""
        zero = self.field(0)
        rows = [[image.get(blade, zero) for blade in targets] for image in map(self.image, sources)]
        return self.field.matrix(rows, len(targets))

    def reach(self, sources: Sequence[Blade]) -> list[Blade]:
        """Return the blades that occur in the images of these, in order."""
        return sorted({blade for source in sources for blade in self.image(source)})


def exterior_power(matrix: Matrix, d: int) -> Matrix:
    """Return the matrix of d x d minors, in the paper's order."""
    basis = blades(matrix.nrows, d)
    return Compound(matrix).block(basis, basis)


def minors(rows: Matrix) -> Multivector:
    """Return the product of the rows, as a determinant times that of their echelon form.

    The echelon form is sparse, so no partial product has more terms than the result can have.
    """
    echelon, pivots = rows.rref()
    if len(pivots) < rows.nrows:
        return {}
    determinant: Multivector = {(): rows.columns(pivots).charpoly().coeffs()[0] * (-1) ** rows.nrows}
    return reduce(wedge, map(vector, echelon.tolist()), determinant)
