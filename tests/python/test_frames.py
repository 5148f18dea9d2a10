"""Case frames in Python are those of the commands."""

import json
import pickle
import subprocess
from pathlib import Path

import pytest

from infimum import Answer, Error, Grammar, Memory

SOURCES = Path(__file__).parents[1] / "cli/frames"
CLAUSE = {
    "verb": "break",
    "arguments": [{"function": "subject", "head": "stone"}, {"function": "object", "head": "window"}],
}


def test_frames_and_hits_are_those_of_the_commands(
    infimum: Path, image: Path, english: Grammar, corpus: Path
) -> None:
    lines = subprocess.check_output(
        [infimum, "parse", image, corpus, "--format=json", "--frames", "-n1", "--rerank=2"]
    )
    answers = english.parse_many(corpus.read_text(encoding="utf-8").splitlines(), frames=True, n=1, rerank=2)
    assert answers == [Answer.from_json(line) for line in lines.splitlines()]
    ours = [
        [role._asdict() for role in frame.roles]
        for it in answers
        for one in it.results
        for frame in one.frames
    ]
    results = [one for line in lines.splitlines() for one in json.loads(line)["results"]]
    assert ours == [frame["roles"] for one in results for frame in one["frames"]] != []

    query = "who broke something with a tool"
    lines = subprocess.check_output([infimum, "frames", "search", image, corpus, query, "--format=json"])
    hits = [(it["id"], it["similarity"]) for it in map(json.loads, lines.splitlines())]
    assert [(it.id, it.similarity) for it in english.search(query, corpus)] == hits != []
    assert "Patient window" in english.parse("The window broke.", frames=True)._repr_html_()


def test_a_memory_is_built_stored_and_pickled(infimum: Path, tmp_path: Path) -> None:
    folders = ["--verbnet", SOURCES / "verbnet", "--wordnet", SOURCES / "wordnet"]
    subprocess.run(
        [infimum, "frames", "build", *map(str, folders), "--seed=7", "-o", tmp_path / "theirs"], check=True
    )
    built = Memory.build(verbnet=SOURCES / "verbnet", wordnet=SOURCES / "wordnet", seed=7)
    pickle.loads(pickle.dumps(built)).save(tmp_path / "ours")
    assert (tmp_path / "ours").read_bytes() == (tmp_path / "theirs").read_bytes()
    assert [it["role"] for it in Memory(tmp_path / "ours").assign(CLAUSE)["arguments"]] == [
        "Instrument",
        "Patient",
    ]


def test_mistakes_are_named(english: Grammar, image: Path) -> None:
    with pytest.raises(ValueError, match="memory needs frames=True"):
        english.parse("It rained.", memory=Memory())
    with pytest.raises(ValueError, match="rerank: it needs frames=True"):
        english.parse("It rained.", rerank=2)
    with pytest.raises(ValueError, match="missing field `arguments`"):
        Memory().assign({"verb": "break"})
    with pytest.raises(Error, match="it is a grammar image"):
        english.parse("It rained.", frames=True, memory=image)
    with pytest.raises(Error, match="power of two"):
        Memory.build(dimension=1000)
