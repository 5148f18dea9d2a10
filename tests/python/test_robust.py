"""Robust readings and explanations in Python are those of the commands."""

import pickle
import subprocess
from pathlib import Path

import pytest

from infimum import Answer, Grammar, GrammarError


def test_robust_answers_are_those_of_the_command(
    infimum: Path, image: Path, english: Grammar, corpus: Path
) -> None:
    lines = subprocess.check_output(
        [infimum, "parse", image, corpus, "--format=json", "--robust", "--max-cost=1"]
    )
    answers = english.parse_many(corpus.read_text(encoding="utf-8").splitlines(), robust=True, max_cost=1)
    assert answers == [Answer.from_json(line) for line in lines.splitlines()]
    relaxed = [reading for answer in answers for reading in answer.results if reading.cost]
    assert {"root", "fragments"} == {reading.root for reading in relaxed}
    assert all(
        reading.violations and reading.tree.leaves() and reading.pydelphin_mrs() for reading in relaxed
    )


@pytest.mark.parametrize(
    "text", ["John want to attend the conference.", "John wnats it.", "It rained.", "", "Dog the."]
)
def test_an_explanation_reads_as_that_of_the_command(
    infimum: Path, image: Path, english: Grammar, text: str
) -> None:
    why = english.explain(text)
    assert str(why) == subprocess.check_output([infimum, "explain", image, text], encoding="utf-8").rstrip(
        "\n"
    )
    assert pickle.loads(pickle.dumps(why)) == why
    assert (why.reading is not None, "<svg" in why._repr_html_()) == (text == "It rained.", text != "")


def test_a_fault_has_its_lines_and_spellings(english: Grammar) -> None:
    best = english.explain("John want it.").diagnoses[0]
    line = best.faults[0].lines[0]
    assert line and "non-3sg" in line.text and "types/morphology.tdl:" in line.location
    assert best.reading.violations[0].types == best.faults[0].types and "_want_v" in best.reading.mrs
    assert english.explain("John wnats it.").diagnoses[0].faults[0].spellings == ("wants",)


def test_costs_come_from_a_file_as_it_is_now(english: Grammar, tmp_path: Path) -> None:
    costs = tmp_path / "costs"
    for price in 0.5, 2.0:
        costs.write_text(f"CASE {price} case\n")
        assert english.parse("Them sleep.", robust=True, costs=costs).results[0].cost == price
    costs.write_text("CASA 1 case\n")
    with pytest.warns(UserWarning, match="did you mean `CASE`"):
        english.explain("Them sleep.", costs=costs)
    costs.write_text("CASE cheap\n")
    with pytest.raises(GrammarError, match="costs:1:"):
        english.explain("Them sleep.", costs=costs)
    with pytest.raises(ValueError, match="max_cost: it needs robust=True"):
        english.parse("Them sleep.", max_cost=1)
    with pytest.raises(ValueError, match="max_cost: expected a number from 0"):
        english.explain("Them sleep.", max_cost=-1)
