"""What the command settles before it needs Spark."""

from pathlib import Path

import pytest

from kawk_spark.cli import main
from kawk_spark.words import Words

VISITS = Path(__file__).resolve().parents[2] / "bench/programs/core/visits.awk"


def test_visits_is_refused_with_its_reason(capsys):
    assert main(["-f", str(VISITS), "access.log"]) == 2
    said = capsys.readouterr().err
    assert "cannot be split into parts: `last` carries state" in said
    assert "visits.awk:4" in said


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["{ print }"], "Usage"),
        (["--parts", "0", "1", "file"], "above zero"),
        (["--part", "1/2", "1", "file"], "cannot be used on a cluster"),
        (["--kawk", "no-such-binary", "1", "file"], "cannot find `no-such-binary`"),
        (["-F"], "needs a value"),
    ],
)
def test_mistakes_are_named(arguments, reason, capsys):
    assert main(arguments) != 0
    assert reason in capsys.readouterr().err


def test_values_are_not_taken_for_the_program():
    words = Words.parse(
        ["-kF;", "--ass", "a=1", "-v", "b=-2", "--lint=fatal", "--master=x", "1", "-"], ["master"]
    )
    assert words.remove("--master") == "x"
    assert words.options() == [
        "-k",
        "--field-separator",
        ";",
        "--assign",
        "a=1",
        "--assign",
        "b=-2",
        "--lint=fatal",
    ]
    assert words.rest == ["1", "-"]
