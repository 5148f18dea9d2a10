"""The binaries under test, from the folder in INFIMUM_BINARIES, and their inputs. The package is installed."""

import os
from pathlib import Path

import pytest
from delphin import ace

from infimum import Grammar

ROOT = Path(__file__).resolve().parents[2]
BINARIES = Path(os.environ.get("INFIMUM_BINARIES", ROOT / "target/release")).resolve()


@pytest.fixture(scope="session")
def infimum() -> Path:
    return BINARIES / "infimum"


@pytest.fixture(scope="session")
def infimum_ace() -> Path:
    return BINARIES / "infimum-ace"


@pytest.fixture(scope="session")
def image(infimum_ace: Path, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The English grammar, compiled through PyDelphin."""
    path = tmp_path_factory.mktemp("grammar") / "english.dat"
    ace.compile(ROOT / "grammars/english/config.tdl", path, executable=infimum_ace)
    return path


@pytest.fixture(scope="session")
def english(image: Path) -> Grammar:
    return Grammar(image)


@pytest.fixture(scope="session")
def readings() -> dict[str, int]:
    """The English test sentences, each with its number of readings."""
    text = (ROOT / "tests/english/sentences.txt").read_text(encoding="utf-8")
    rows = (line.split("\t") for line in text.splitlines() if line[:1].isdigit())
    return {sentence: int(count) for count, sentence in rows}


@pytest.fixture
def corpus(readings: dict[str, int], tmp_path: Path) -> Path:
    path = tmp_path / "sentences.txt"
    path.write_text("\n".join(readings) + "\n", encoding="utf-8")
    return path
