"""Jobs on two executors print what a single run does."""

import gzip
import io
import os
import random
import shlex
import subprocess
from pathlib import Path

import pytest

import kawk_spark
from kawk_spark.cli import main

PROGRAMS = Path(__file__).resolve().parents[2] / "bench/programs/core"
WORKLOADS = {
    "count": "access.log",
    "filter": "access.log",
    "group": "access.log",
    "stations": "stations.txt",
    "words": "prose.txt",
    "csv-sum": "orders.csv",
    "csv-group": "orders.csv",
}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """Fractions are quarters, whose sums are exact in any order."""
    folder, pick = tmp_path_factory.mktemp("data"), random.Random(1).choice
    quarters = [number / 4 for number in range(-80, 200)]
    notes = ["", '"a, b"', '"two\nlines"', '"say ""hi"""']
    records = {
        "access.log": lambda: (
            f'10.0.0.{pick(range(20))} - - [01/Mar/2026:00:00:00 +0000] "GET /{pick(range(99))} HTTP/1.1" '
            f"{pick([200, 404, 500])} {pick(range(9999))}"
        ),
        "stations.txt": lambda: f"{pick(['Oslo', 'São Paulo', 'Lagos', 'Perth'])};{pick(quarters)}",
        "prose.txt": lambda: " ".join(
            pick(["The", "the", "Élan", "awk", "7", "3"]) for _ in range(pick(range(9)))
        ),
        "orders.csv": lambda: (
            f"1,2026-0{pick(range(1, 4))}-01,{pick(notes)},x,{pick(['NO', 'BR'])},x,{pick(range(9))},"
            f"{pick(quarters)},{pick([0, 0.5])},{pick(['shipped', 'returned'])},{pick(notes)}"
        ),
    }
    for name, record in records.items():
        (folder / name).write_text("".join(f"{record()}\n" for _ in range(300)), encoding="utf-8")
    return folder


def single(*words):
    return subprocess.run([os.environ["KAWK"], *words], capture_output=True, check=True).stdout


def clustered(spark, program, paths, **settings):
    output = io.BytesIO()
    assert kawk_spark.run(spark, program, paths, output=output, **settings) == 0
    return output.getvalue()


@pytest.fixture(scope="module")
def mortal_kawk(tmp_path_factory):
    """A kawk that is killed the first time that it runs each part 2, after it has done all its work."""
    script = tmp_path_factory.mktemp("mortal") / "kawk"
    killed = script.with_name("killed")
    script.write_text(
        f'#!/bin/sh\n{shlex.quote(os.environ["KAWK"])} "$@" || exit\n'
        f'case "$*" in *"--part 2/"*) mkdir {shlex.quote(str(killed))} 2> /dev/null && kill -KILL $$;; esac\n'
        "exit 0\n"
    )
    script.chmod(0o755)
    return script, killed


@pytest.mark.parametrize("name", WORKLOADS)
def test_workloads_give_the_single_answer_even_when_a_task_is_killed(spark, data, mortal_kawk, name):
    options = ["--csv"] * name.startswith("csv") + ["-f", str(PROGRAMS / f"{name}.awk")]
    path, (script, killed) = data / WORKLOADS[name], mortal_kawk
    expected = single(*options, path)
    assert expected
    assert clustered(spark, None, [path], options=options) == expected
    assert clustered(spark, None, [path], options=options, kawk=script, parts=3) == expected
    killed.rmdir()


def test_the_command_writes_part_files_with_exact_counts(spark, data, tmp_path):
    program = 'BEGIN { print "$(begin); `x`" } NR % 7 == 0 { print NR, FNR, v } END { print NR; exit 3 }'
    words = [program, str(data / "prose.txt"), "v=1", str(data / "access.log")]
    assert main(["--parts", "4", "--output", str(tmp_path / "out"), *words]) == 3
    *files, success = sorted((tmp_path / "out").iterdir(), key=lambda path: path.name.strip("_").lower())
    assert (len(files), success.name) == (5, "_SUCCESS")
    expected = subprocess.run([os.environ["KAWK"], *words], capture_output=True, check=False).stdout
    assert b"".join(path.read_bytes() for path in files) == expected


def test_spark_streams_what_kawk_cannot_open(spark, data, tmp_path):
    orders = (data / "orders.csv").read_bytes()
    files = {"a b.csv": orders, "b[1].csv.gz": gzip.compress(orders), "c.csv": b"1,\xff\r\n"}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    program = "NR > 1 && FNR % 50 == 1 { print NR, $2, $3 } END { print NR, FNR }"
    expected = single("--csv", program, *(tmp_path / name for name in files))
    assert clustered(spark, program, [f"file://{tmp_path}"], options=["--csv"]) == expected


def test_an_error_in_a_part_reaches_the_caller(spark, data):
    with pytest.raises(kawk_spark.KawkError, match="division by zero"):
        clustered(spark, "{ sum += 1 / ($9 - 404) } END { print sum }", [data / "access.log"])
