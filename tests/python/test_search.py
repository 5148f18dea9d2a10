"""Guides, pruning and guessed words, in the package and on a cluster."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from infimum import Answer, Error, Grammar, train_guide
from infimum.dask import parse_corpus

TEXTS = ["The dog barks.", "The blicket zorked the dog.", "Fred broke the window with a stone."]


@pytest.fixture(scope="module")
def trees(english: Grammar, readings: dict[str, int], tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("trees") / "trees.jsonl"
    english.parse_file(list(readings)[::4], path, n=1)
    return path


@pytest.fixture(scope="module")
def guide(english: Grammar, trees: Path) -> Path:
    path = trees.with_name("english.guide")
    train_guide(english, trees, path, threads=1)
    return path


def test_training_is_that_of_the_command(infimum: Path, image: Path, trees: Path, tmp_path: Path) -> None:
    report = train_guide(image, [trees], tmp_path / "ours", seed=3, threads=1)
    command: list[str | Path] = [
        infimum,
        "train",
        "guide",
        image,
        trees,
        "--seed=3",
        "-o",
        tmp_path / "theirs",
    ]
    assert str(report) in subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert report.trees + report.without_tree == len(trees.read_bytes().splitlines())
    assert (tmp_path / "ours").read_bytes() == (tmp_path / "theirs").read_bytes()


def test_training_refuses_what_is_wrong(english: Grammar, trees: Path, tmp_path: Path) -> None:
    with pytest.raises(Error, match="is not a guide"):
        train_guide(english, trees, trees)
    with pytest.raises(FileNotFoundError):
        train_guide(english, tmp_path / "missing", tmp_path / "guide")
    with pytest.raises(ValueError, match="threads"):
        train_guide(english, trees, tmp_path / "guide", threads=0)


def test_ctrl_c_stops_training(english: Grammar, trees: Path, tmp_path: Path) -> None:
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        train_guide(english, [trees] * 1000, tmp_path / "guide", threads=1)
    assert list(tmp_path.iterdir()) == []


def test_the_guide_stays_with_its_grammar(english: Grammar, image: Path, guide: Path, tmp_path: Path) -> None:
    with pytest.raises(Error, match="pruning needs a guide"):
        english.parse(TEXTS[0], prune="fast")
    guided = Grammar(image, guide=guide)
    with pytest.raises(ValueError, match="prune: expected 'careful' or 'fast'"):
        guided.parse(TEXTS[0], prune="quick")  # type: ignore[arg-type]
    answers = guided.parse_many(TEXTS, prune="careful")
    assert [it.pruned for it in answers] == ["careful"] * 3
    assert english.parse(TEXTS[0]).pruned is None and not english.has_guide
    guided.save(tmp_path / "image")
    for copy in Grammar(tmp_path / "image"), pickle.loads(pickle.dumps(guided)):
        assert copy.has_guide and copy.parse_many(TEXTS, prune="careful") == answers


def test_guessed_words_are_listed(english: Grammar, tmp_path: Path) -> None:
    answer = english.parse(TEXTS[1], guess_words=True)
    assert answer.guessed == ("blicket", "zorked") and "_zork_v_1_rel" in answer.results[0].mrs
    assert "(guessed: blicket, zorked)" in answer._repr_html_()
    assert english.parse(TEXTS[1]).status == "lexical-gap"
    summary = english.parse_file(TEXTS, tmp_path / "out", guess_words=True)
    assert summary.guessed == 1 and summary.guessed_words == {"blicket": 1, "zorked": 1}
    assert Answer.from_json((tmp_path / "out").read_bytes().splitlines()[1]).guessed == answer.guessed
    assert english.explain("The blicket\u00a0barks.", guess_words=True).reading is not None


def test_the_workers_get_the_guide_and_the_model(
    infimum: Path, image: Path, guide: Path, tmp_path: Path
) -> None:
    corpus = tmp_path / "corpus.txt"
    corpus.write_text("\n".join(TEXTS), encoding="utf-8")
    model = tmp_path / "model"
    model.write_text('(0) [1 (0) count-noun "dog"] 1.5\n', encoding="utf-8")
    options: list[str | Path] = ["--guide", guide, "--model", model, "--prune=fast", "--guess-words"]
    folder = tmp_path / "shards"
    output = tmp_path / "out"
    command = [sys.executable, "-m", "infimum.dask", "-j1"]
    subprocess.run([*command, image, corpus, folder, "-o", output, *options], check=True)
    alone = subprocess.run(
        [infimum, "parse", image, corpus, "--format=json", *options], capture_output=True, check=True
    )
    assert output.read_bytes() == alone.stdout and b'"score":1.5' in alone.stdout
    assert parse_corpus(
        image, corpus, folder, guide=guide, model=model, prune="fast", guess_words=True
    ).pruned
    with pytest.raises(Error, match="--prune is not as it was"):
        parse_corpus(image, corpus, folder, guide=guide, model=model, prune="careful", guess_words=True)
