"""What the tests of reading share."""

from invsub._reading.files import read_text
from invsub._reading.interpret import interpret


def written(exact):
    """The entries of exact input, as values that compare with ints and fractions."""
    return [[[exact.domain.express(x) for x in row] for row in m.tolist()] for m in exact.matrices]


def read(text, notation=None, **options):
    return interpret(read_text(text, notation), **options)


def as_complex(exact):
    return [[[complex(x) for x in row] for row in m] for m in written(exact)]
