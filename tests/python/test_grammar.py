"""The Python package parses as the command does, and fails as Python code should."""

import doctest
import gzip
import io
import json
import multiprocessing
import pickle
import subprocess
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import cycle, islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pytest
from delphin import ace, derivation, mrs

import infimum as package
from infimum import Answer, Entry, Error, Grammar, GrammarError

AMBIGUOUS = "Fred broke the window with a stone."


def test_the_example_in_the_docstring_holds() -> None:
    assert tuple(doctest.testmod(package)) == (0, 3)


@pytest.mark.parametrize("engine", ["jit", "interp"])
def test_answers_are_those_of_the_command(infimum: Path, image: Path, corpus: Path, engine: Any) -> None:
    lines = subprocess.check_output([infimum, "parse", image, corpus, "--format=json", "-n1", "--count"])
    grammar = Grammar(image, engine=engine)
    with corpus.open(encoding="utf-8") as sentences:
        answers = grammar.parse_many(sentences, n=1, count=True, threads=3)
    assert answers == [Answer.from_json(line) for line in lines.splitlines()]
    assert (answers[0].results[0].mrs, grammar.engine) == (
        json.loads(lines.splitlines()[0])["results"][0]["mrs"],
        engine,
    )


def test_each_outcome_is_a_status(english: Grammar) -> None:
    texts = ["\ufeffThe dog\nbarks\r\n", "barks the", "", "The wug sleeps.", "a " * 400, "caf\udce9"]
    answers = english.parse_many(texts)
    assert [it.status for it in answers] == ["ok", "no-parse", "no-parse", "lexical-gap", "limit", "error"]
    assert [it.id for it in answers] == [1, 2, 3, 4, 5, 6]
    assert (answers[0].input, answers[3].word, answers[4].limit) == ("The dog barks", "wug", "max-words")
    assert english.parse(AMBIGUOUS, max_words=3).limit == "max-words"
    assert (
        english.parse('(1, 0, 1, 1, "it", 0, "null") (2, 1, 2, 1, "rained", 0, "null")', yy=True).readings
        == 1
    )
    assert english.parse_many([]) == []


def test_parse_iter_reads_only_so_far_ahead(english: Grammar) -> None:
    answers = list(islice(english.parse_iter(cycle(["It rained.", "Rained it."])), 2100))
    assert [(it.id, it.readings) for it in answers] == [(at + 1, 1 - at % 2) for at in range(2100)]


def test_threads_share_a_grammar(english: Grammar, readings: dict[str, int]) -> None:
    with ThreadPoolExecutor(4) as pool:
        assert [it.readings for it in pool.map(english.parse, readings)] == list(readings.values())


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_grammar_and_its_answers_pass_between_processes(english: Grammar, method: str) -> None:
    here = english.parse(AMBIGUOUS)
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        there = pool.submit(english.parse, AMBIGUOUS).result(60)
        assert isinstance(pool.submit(english.lookup, "[ NOPE + ]").exception(60), GrammarError)
    assert there == here and there.results[0].tree == here.results[0].tree


def test_a_pickle_needs_no_file(infimum: Path, tmp_path: Path) -> None:
    subprocess.run([infimum, "new", tmp_path / "mine"], check=True)
    stored = pickle.dumps(Grammar(tmp_path / "mine/config.tdl"))
    (tmp_path / "mine").rename(tmp_path / "gone")
    again = pickle.loads(pickle.dumps(pickle.loads(stored)))
    assert (again.parse("Kim sleeps.").readings, again.version, again.sizes.phrasal_rules) == (
        1,
        "Starter 0.1",
        4,
    )


def test_a_tree_has_the_nodes_of_the_derivation(english: Grammar, readings: dict[str, int]) -> None:
    def nodes(node: Any) -> list[tuple[str, int, int, str | None]]:
        below = node.daughters
        if isinstance(below[0], derivation.UDFTerminal):
            return [(node.entity, node.start, node.end, below[0].form)]
        return [(node.entity, node.start, node.end, None), *(it for each in below for it in nodes(each))]

    for answer in english.parse_many(readings):
        for reading in answer.results:
            ours = [(it.name, it.start, it.end, it.form) for it in reading.tree.walk()]
            assert ours == nodes(reading.pydelphin_derivation())
    starter = Grammar("starter")
    assert str(starter.parse("Kim saw me").results[0].tree) == "(S (NP Kim) (VP (V (V saw)) (NP me)))"
    assert starter.parse("Kim saw me", labels=False).results[0].tree.label is None


def test_a_notebook_gets_a_picture_in_which_text_stays_text(english: Grammar) -> None:
    name = "X<b>&()"
    answer = english.parse(f"{name} broke the window with a stone.")
    picture = ElementTree.fromstring(answer.results[0]._repr_svg_())
    words = [it.text for it in picture.iter() if it.get("class") == "word"]
    assert words == [it.form for it in answer.results[0].tree.leaves()] and words[0] == name
    page = ElementTree.fromstring(answer._repr_html_())
    assert len(page.findall("details")) == 2 and [it.text for it in page.iter("b")] == [answer.input]
    assert "lexical-gap" in english.parse("The wug sleeps.")._repr_html_()


def test_pydelphin_gets_what_ace_would_give(english: Grammar, image: Path, infimum_ace: Path) -> None:
    theirs = ace.parse(image, AMBIGUOUS, executable=infimum_ace)
    answer = english.parse(AMBIGUOUS)
    ours = answer.pydelphin_response()
    assert [it.mrs() for it in ours.results()] == [it.mrs() for it in theirs.results()]
    assert ours.result(1).derivation() == answer.results[1].pydelphin_derivation()
    assert mrs.is_well_formed(answer.results[0].pydelphin_mrs())
    assert "_stone_n_1" in [it.predicate for it in answer.results[0].pydelphin_dmrs().nodes]


@pytest.mark.parametrize("flags", [{}, {"unify": True, "n": 7}, {"inflected": True, "max_rules": 1}])
def test_lookup_finds_what_the_command_finds(
    infimum: Path, image: Path, english: Grammar, flags: Any
) -> None:
    pattern = "[ SYNSEM.LOCAL.CAT.HEAD verb & [ AUX + ] ]"
    words = {"unify": "--unify", "n": "-n7", "inflected": "--inflected", "max_rules": "--max-rules=1"}
    lines = subprocess.check_output(
        [infimum, "lookup", image, pattern, "--format=json", *map(words.__getitem__, flags)]
    )
    expected = [Entry(**{**it, "rules": tuple(it["rules"])}) for it in map(json.loads, io.BytesIO(lines))]
    assert english.lookup(pattern, **flags) == expected != []


def test_parse_file_writes_what_the_command_prints(
    infimum: Path, image: Path, english: Grammar, corpus: Path, tmp_path: Path
) -> None:
    command = subprocess.run([infimum, "parse", image, corpus, "--dmrs"], capture_output=True, check=True)
    summary = english.parse_file(corpus, tmp_path / "out.gz", format="text", dmrs=True)
    assert gzip.decompress((tmp_path / "out.gz").read_bytes()) == command.stdout
    assert f"{summary}\n" == command.stderr.decode()
    summary = english.parse_file(["It rained.", "The wug sleeps."], tmp_path / "profile", format="tsdb")
    assert (summary.items, summary.parsed, summary.unknown_words) == (2, 1, {"wug": 1})


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"n": -1}, ValueError, "n: expected a number from 0"),
        ({"n": "1"}, TypeError, "n: 'str' object"),
        ({"timeout": float("nan")}, ValueError, "timeout: expected a number of seconds"),
        ({"threads": 0}, ValueError, "threads: expected 1 or more"),
        ({"roots": "roof"}, ValueError, "the nearest is `root`"),
        ({"yy_rules": True}, ValueError, "needs yy=True"),
        ({"output": "file"}, TypeError, "unexpected keyword argument 'output'"),
    ],
)
def test_a_wrong_option_is_named(english: Grammar, options: Any, kind: type[Exception], message: str) -> None:
    with pytest.raises(kind, match=message):
        english.parse_many([AMBIGUOUS], **options)


def test_wrong_sentences_are_refused(english: Grammar) -> None:
    with pytest.raises(TypeError, match="not one string"):
        english.parse_many(AMBIGUOUS)
    with pytest.raises(TypeError, match="sentence 2 is NoneType"):
        english.parse_many([AMBIGUOUS, None])  # type: ignore[list-item]
    with pytest.raises(TypeError, match="parse_many"):
        english.parse([AMBIGUOUS])  # type: ignore[arg-type]
    with pytest.raises(ValueError, match="no answer"):
        Answer.from_json("[1]")


def test_bad_files_raise_what_says_why(english: Grammar, image: Path, tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError, match="english, german"):
        Grammar("klingon")
    (tmp_path / "cut").write_bytes(image.read_bytes()[:5000])
    with pytest.raises(Error, match="has 5000 bytes"):
        Grammar(tmp_path / "cut")
    (tmp_path / "config.tdl").write_text('grammar-top := "top.tdl".\n')
    (tmp_path / "top.tdl").write_text(":begin :type.\na := b & .\n:end :type.\n")
    with pytest.raises(GrammarError, match="top.tdl:2:"):
        Grammar(tmp_path / "config.tdl")
    with pytest.raises(FileNotFoundError) as caught:
        english.parse_file(tmp_path / "absent.txt", tmp_path / "out")
    assert caught.value.filename == str(tmp_path / "absent.txt")
    with pytest.raises(GrammarError, match="SYNSEM"):
        english.lookup("[ SYNSEN synsem ]")
