import json
from typing import NamedTuple

import pytest

from invsub._cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return [line.strip() for line in self.out.splitlines()]

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def invsub(capsys, monkeypatch, pytestconfig):
    """Run the command in this process, from the root of the repository."""
    monkeypatch.chdir(pytestconfig.rootpath)

    def run(*arguments):
        return Outcome(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return run
