"""Tables, JSON lines and prose give the answers of their sentences, in each way of parsing."""

import csv
import json
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from infimum import Answer, Error, Grammar, read_corpus
from infimum.dask import parse_corpus

SENTENCES = ["Fred broke the window.", "If it rains, we will stay.", 'Mary said "it rained".', "Dogs bark."]


@pytest.fixture
def table(tmp_path: Path) -> Path:
    path = tmp_path / "corpus.csv"
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        rows = [[f"S{at}", sentence.replace(" we ", "\nwe ")] for at, sentence in enumerate(SENTENCES)]
        csv.writer(file).writerows([["id", "text"], *rows])
    return path


@pytest.fixture
def prose(tmp_path: Path) -> Path:
    path = tmp_path / "corpus.txt"
    path.write_text(textwrap.fill(" ".join(SENTENCES), 30), encoding="utf-8")
    return path


def answers(path: Path) -> list[Answer]:
    return [Answer.from_json(line) for line in path.read_bytes().splitlines()]


def test_a_table_gives_the_readings_of_its_sentences(english: Grammar, table: Path, tmp_path: Path) -> None:
    english.parse_file(table, tmp_path / "out")
    found = answers(tmp_path / "out")
    assert [it.results for it in found] == [it.results for it in english.parse_many(SENTENCES)]
    assert [it.source_id for it in found] == ["S0", "S1", "S2", "S3"]
    assert list(english.parse_iter(read_corpus(table))) == found
    assert english.parse_many(reversed(list(read_corpus(table)))) == found[::-1]
    hit = english.search("who broke something", table, n=1)[0]
    assert hit.source_id == "S0" and hit[:2] == (1, SENTENCES[0])


def test_prose_comes_from_a_file_or_from_strings(english: Grammar, prose: Path) -> None:
    text = prose.read_text(encoding="utf-8")
    corpora: list[Path | list[str]] = [prose, [text], text.splitlines()]
    for corpus in corpora:
        found = english.parse_many(read_corpus(corpus, input_format="prose"))
        assert [it.input for it in found] == SENTENCES
        assert [text[slice(*it.offsets)].replace("\n", " ") for it in found if it.offsets] == SENTENCES


def test_fields_are_chosen_and_a_bad_record_is_an_error_of_its_own(english: Grammar) -> None:
    lines = [json.dumps({"n": 7, "text": "Hunde bellen.", "en": "Dogs bark."}), "{"]
    good, bad = read_corpus(lines, input_format="jsonl", text_field="en", id_field="n")
    assert (good.id, good.source_id, good.text, good.fault) == (1, "7", "Dogs bark.", None)
    assert bad.fault and bad.fault.startswith("line 2: ") and english.parse(bad).status == "error"
    assert next(read_corpus(["a b\tc"], input_format="tsv", text_field=2)).text == "c"


def test_notes_are_warnings_and_wrong_arguments_are_named(english: Grammar, prose: Path, table: Path) -> None:
    with pytest.warns(UserWarning, match="--input-format prose") as caught:
        english.parse_file(prose, prose.with_suffix(".out"))
    assert [it.filename for it in caught] == [__file__]
    with pytest.raises(ValueError, match="input_format: `xml`"):
        read_corpus(prose, input_format="xml")  # type: ignore[arg-type]
    with pytest.raises(ValueError, match="text_field"):
        read_corpus(prose, text_field="text")
    with pytest.raises(Error, match="no column `gloss`"):
        list(read_corpus(table, text_field="gloss"))
    with pytest.raises(FileNotFoundError):
        read_corpus(table.with_name("missing.csv"))


def test_dask_writes_what_one_process_does(english: Grammar, image: Path, table: Path, prose: Path) -> None:
    expected, joined = table.with_name("expected"), table.with_name("joined")
    english.parse_file(table, expected)
    parse_corpus(english, table, table.with_name("rows"), output=joined, workers=1, shard_size=3)
    assert joined.read_bytes() == expected.read_bytes()
    table.write_bytes(table.read_bytes().replace(b"S1", b"S9"))
    with pytest.raises(Error, match="another corpus"):
        parse_corpus(english, table, table.with_name("rows"), workers=1)

    english.parse_file(prose, expected, input_format="prose")
    files = [image, prose, prose.with_name("sentences"), "-o", joined]
    command = [sys.executable, "-m", "infimum.dask", *map(str, files), "--input-format", "prose", "-j1", "-q"]
    subprocess.run(command, check=True)
    assert joined.read_bytes() == expected.read_bytes()
