"""Choose how to break up the lattice of a quiver."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

from invsub._engines.structure.leaves import Cells, Chains, Poset
from invsub._engines.structure.nodes import Mapped, Node, product
from invsub._families.answer import Census, merge
from invsub._families.cell import Cell
from invsub._families.points import points
from invsub._fields.domain import Domain
from invsub._fields.matrix import Matrix, independent
from invsub._fields.span import Span
from invsub._modules.module import Module
from invsub._modules.quiver import Quiver
from invsub._progress import report

_LONGEST_BY_CELLS = 10
_LARGEST_ENUMERATED_FIELD = 9
_MOST_BRANCHES_KEPT = 50_000


class Planner:
    """Builds the nodes over one domain. Equal subproblems share a node."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.nodes: dict[Hashable, Node[Cell]] = {}

    def lattice(self, quiver: Quiver) -> Node[Cell]:
        """Summands with no factor in common have independent lattices."""
        components = quiver.components()
        if len(components) == 1:
            return self._connected(quiver)
        frames = [Frame(self.domain, quiver.field.units(places, quiver.dim)) for places in components]
        nodes = [self._connected(quiver.on_coordinates(places)) for places in components]
        return product([Mapped(node, frame) for node, frame in zip(nodes, frames, strict=True)])

    def _connected(self, quiver: Quiver) -> Node[Cell]:
        if (key := quiver.key()) not in self.nodes:
            self.nodes[key] = self._plan(quiver)
        return self.nodes[key]

    def _plan(self, quiver: Quiver) -> Node[Cell]:
        counts = quiver.multiplicities
        if max(counts.values()) == 1:
            return Poset(quiver, self.domain)
        if Chains.fits(quiver):
            return Chains(quiver, self.domain)
        if single := [i for i, count in counts.items() if count == 1]:
            busiest = max(single, key=lambda i: sum(i in link for link in quiver.links))
            return Branches(self, quiver, busiest)
        small = 0 < quiver.field.order <= _LARGEST_ENUMERATED_FIELD
        if small and len(counts) > 1 and sum(counts.values()) > _LONGEST_BY_CELLS:
            return min((Branches(self, quiver, i) for i in counts), key=lambda node: node.count)
        return Cells(quiver, self.domain)


@dataclass(frozen=True)
class Frame:
    """Places families in a larger space, by the images ``basis`` of the coordinates."""

    domain: Domain
    basis: Matrix

    def __call__(self, cells: tuple[Cell, ...]) -> tuple[Cell, ...]:
        return tuple(cell.times(self.basis, self.domain) for cell in cells if cell.dim)


@dataclass(frozen=True)
class _Branch:
    lower: Matrix
    dim: int
    frame: Frame
    node: Node[Cell]


class Branches(Node[Cell]):
    """Sort the submodules by their part at one vertex, for which there are finitely many choices.

    Those with a given part are the ones between the least and the greatest of them, and the vertex does
    not occur in that subquotient.
    """

    def __init__(self, planner: Planner, quiver: Quiver, vertex: int) -> None:
        super().__init__(quiver.weight(range(quiver.dim)))
        self._planner, self._quiver, self._places = planner, quiver, quiver.places[vertex]
        self._corner = planner.lattice(_corner(quiver, vertex))

    @cached_property
    def count(self) -> int:
        """The number of branches."""
        return sum(self._corner.census(range(self._corner.size + 1)).values())

    def _parts(self) -> Iterator[Matrix]:
        for dim in self._corner.support(range(self._corner.size + 1)):
            for (cell,) in self._corner.strata(dim):
                yield from map(cell.at, points(cell)) if cell.parameters else [cell.constant]

    def _generate(self) -> Iterator[_Branch]:
        quiver, dual = self._quiver, self._quiver.module.dual()
        for done, part in enumerate(self._parts()):
            report("branches", done, self.count)
            lower = quiver.module.spin(part.spread(self._places, quiver.dim))
            forms = dual.spin(part.annihilator().spread(self._places, quiver.dim))
            upper = Span.from_right(forms.basis.annihilator())
            inner = Span.from_right(lower.basis.columns(upper.pivots))
            frame = Frame(self._planner.domain, upper.basis.rows(inner.free))
            node = self._planner.lattice(quiver.sub(upper).quotient(inner))
            yield _Branch(lower.basis, quiver.weight(lower.pivots), frame, node)

    @cached_property
    def _kept(self) -> list[_Branch]:
        return list(self._generate())

    def _branches(self) -> Iterator[_Branch]:
        return iter(self._kept) if self.count <= _MOST_BRANCHES_KEPT else self._generate()

    def _count(self, dims: range) -> Census:
        def shifted(branch: _Branch) -> Census:
            census = branch.node.census(range(dims.start - branch.dim, dims.stop - branch.dim))
            return {shape._replace(dim=shape.dim + branch.dim): count for shape, count in census.items()}

        return merge(map(shifted, self._branches()))

    def strata(self, dim: int) -> Iterator[tuple[Cell, ...]]:
        for branch in self._branches():
            if 0 <= dim - branch.dim <= branch.node.size:
                base = Cell.point(self._planner.domain, branch.lower)
                yield from ((base, *branch.frame(cells)) for cells in branch.node.strata(dim - branch.dim))


def _corner(quiver: Quiver, vertex: int) -> Quiver:
    """Return one vertex under all the paths that come back to it. Its submodules are the possible parts."""
    field, places, n = quiver.field, quiver.places[vertex], quiver.dim
    local, size = quiver.on_coordinates(places), len(places)
    if quiver.multiplicities[vertex] == 1:
        return local
    generators = tuple(field.diagonal([g] * size) for g in quiver.module.generators)
    start = field.stack([arrow.rows(places).flattened() for arrow in quiver.arrows])
    paths = Module(field, size * n, generators).spin(start).basis
    returning = paths.columns([row * n + k for row in range(size) for k in places]).rref()[0]
    radical = [returning.row(k).reshaped(size, size) for k in range(returning.nrows)]
    square = independent([a @ b for a in radical for b in radical])
    return Quiver(
        field, quiver.vertices, local.grades, local.loops, tuple(independent(square + radical)[len(square) :])
    )
