"""The examples of the manual show real output, and its reference lists exactly the public names."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import invsub

ROOT = Path(__file__).parents[1]
PAGES = {
    path.name: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
SESSION = re.compile(r"```console\n((?s:.*?))```")


@pytest.mark.parametrize("page", sorted(name for name, text in PAGES.items() if ">>>" in text))
def test_python_examples(page):
    test = doctest.DocTestParser().get_doctest(PAGES[page].replace("\n```", "\n\n```"), {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed


@pytest.mark.parametrize("page", sorted(name for name, text in PAGES.items() if SESSION.search(text)))
def test_command_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")
    for session in SESSION.findall(PAGES[page]):
        for example in re.split(r"(?m)^\$ ", session)[1:]:
            command, _, expected = example.partition("\n")
            words = [sys.executable, "-m", *shlex.split(command)]
            done = subprocess.run(words, capture_output=True, encoding="utf-8", cwd=tmp_path)
            assert done.stdout + done.stderr == expected, command


def test_the_reference_covers_the_public_names():
    source = invsub.MatrixSet([[1, 1], [0, 1]])
    family = next(source.lattice().families(1))
    results = [source, source.lattice(), source.block_form(), family, family.member()]
    names = {name for result in results for name in dir(result) if not name.startswith("_")}
    assert [name for name in sorted({*invsub.__all__, *names}) if f"`{name}" not in PAGES["api.md"]] == []
    for result in results:
        with pytest.raises(AttributeError, match="immutable"):
            result.basis = ()
