"""PyDelphin drives infimum-ace as it drives ACE."""

from pathlib import Path

import pytest
from delphin import ace


@pytest.mark.parametrize("tsdbinfo", [True, False])
def test_every_reading_arrives(
    infimum_ace: Path, image: Path, readings: dict[str, int], tsdbinfo: bool
) -> None:
    with ace.ACEParser(image, executable=infimum_ace, tsdbinfo=tsdbinfo) as parser:
        assert parser.ace_version == (0, 9, 30)
        for sentence, count in readings.items():
            results = parser.interact(sentence).results()
            assert len(results) == count, sentence
            for result in results:
                assert result.mrs().rels
                assert result.derivation().terminals()
        assert parser.run_info["grammar"] == "Infimum English"


def test_tokens_trees_and_flags(infimum_ace: Path, image: Path) -> None:
    options = ["-1", "--rooted-derivations", "--udx"]
    response = ace.parse(image, "Kim sleeps.", executable=infimum_ace, cmdargs=options)
    for stage in ("initial", "internal"):
        tokens = [(it.form, str(it.lnk)) for it in response.tokens(stage).tokens]
        assert tokens == [("Kim", "<0:3>"), ("sleeps", "<4:10>"), (".", "<10:11>")]
    result = response.result(0)
    assert result.derivation().entity == "root"
    assert all(entry.type for entry in result.derivation().preterminals())
    assert "NP" in result["tree"]
    assert dict(result["flags"])[":probability"] == 1.0


def test_bad_items_leave_the_conversation_in_step(infimum_ace: Path, image: Path) -> None:
    errors = {
        'The "wug\\ sleeps.': "post-reduction lexical gap",
        "wug\r\rwug": "post-reduction lexical gap",
        "dog " * 300_000: "too many words",
    }
    with ace.ACEParser(image, executable=infimum_ace) as parser:
        for sentence, error in errors.items():
            assert parser.interact(sentence)["error"] == error
            assert parser.interact("It rained.")["readings"] == 1
