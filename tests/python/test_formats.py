"""PyDelphin reads the MRS formats and the profiles that Infimum writes."""

import json
import subprocess
import sys
from pathlib import Path

from delphin import dmrs, itsdb
from delphin.codecs import dmrsjson, mrsjson, simpledmrs, simplemrs

DELPHIN = (sys.executable, "-m", "delphin.main")


def run(*command: str | Path) -> str:
    return subprocess.check_output(command, encoding="utf-8")


def test_json_and_dmrs_are_what_pydelphin_makes_of_the_simple_mrs(
    infimum: Path, image: Path, corpus: Path, readings: dict[str, int]
) -> None:
    lines = run(infimum, "parse", image, corpus, "--format=json", "--mrs-json", "--dmrs")
    results = [it for line in lines.splitlines() for it in json.loads(line)["results"]]
    assert len(results) == sum(readings.values())
    text = run(infimum, "parse", image, corpus, "--dmrs")
    graphs = ["dmrs {" + it.partition("}")[0] + "}" for it in text.split("dmrs {")[1:]]
    for result, graph in zip(results, graphs, strict=True):
        mrs = simplemrs.decode(result["mrs"])
        assert result["mrs_json"] == mrsjson.to_dict(mrs)
        assert result["dmrs"] == dmrsjson.to_dict(dmrs.from_mrs(mrs))
        # SimpleDMRS has no way to quote a predicate such as _o'clock_n_1.
        if "'" not in graph:
            assert result["dmrs"] == dmrsjson.to_dict(simpledmrs.decode(graph))


def test_profiles_pass_both_ways(
    infimum: Path,
    infimum_ace: Path,
    image: Path,
    corpus: Path,
    readings: dict[str, int],
    tmp_path: Path,
) -> None:
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    run(infimum, "parse", image, corpus, "--format=tsdb", "--gzip", "-o", ours)
    profile = itsdb.TestSuite(ours)
    items = list(profile.processed_items())
    assert {item["i-input"]: len(item.results()) for item in items} == readings
    assert profile["run"][0]["end"] >= profile["run"][0]["start"]

    run(*DELPHIN, "mkprof", "--source", ours, theirs)
    run(*DELPHIN, "process", "-g", image, "--executable", infimum_ace, theirs)
    compared = run(*DELPHIN, "compare", ours, theirs).splitlines()
    expected = [f"<0,{count},0>" for count in readings.values() if count]
    assert [line.split()[-1] for line in compared] == expected

    report = run(infimum, "test", image, theirs, "--save")
    assert ": 0 changed, 0 newly failing, 0 added, 0 removed" in report
