"""What the driver does: check the program, have Spark run the parts, and merge their states."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from kawk_spark import task
from kawk_spark.inputs import Inputs
from kawk_spark.process import KawkError, find_binary
from kawk_spark.task import Launcher, Report, Work, part_file
from kawk_spark.words import Words

if TYPE_CHECKING:
    from pyspark import RDD, SparkContext
    from pyspark.sql import SparkSession

StrPath = str | os.PathLike[str]

#: The variables that change what a program means. Executors get the driver's values.
_ENVIRONMENT = (
    "LANG",
    "LC_ALL",
    "LC_COLLATE",
    "LC_CTYPE",
    "LC_NUMERIC",
    "LC_TIME",
    "TZ",
    "AWKPATH",
    "POSIXLY_CORRECT",
)

#: Spark reads an added file whenever an executor joins, so the copies last as long as their context.
_shipments: WeakKeyDictionary[SparkContext, tempfile.TemporaryDirectory[str]] = WeakKeyDictionary()


def run(
    spark: SparkSession,
    program: str | None,
    paths: Sequence[StrPath],
    *,
    options: Sequence[str] = (),
    output: IO[bytes] | StrPath | None = None,
    parts: int | None = None,
    kawk: StrPath | None = None,
) -> int:
    """Runs an awk program over files, and gives its exit status.

    Args:
        spark: A classic session, not one of Spark Connect.
        program: The program's text, or None if `options` has `-f` or `-e`.
        paths: Files, folders and assignments such as `n=1`. Files that the driver sees must have the same
            paths on every executor. Spark reads any others, such as `s3a://logs/2026-*`.
        options: kawk's own, such as `["--csv", "-v", "limit=10"]`.
        output: A binary stream, or a new folder for part files, which every executor must see. The default is
            standard output.
        parts: How many tasks share the files that kawk reads itself. The default is a multiple of the cores.
        kawk: The binary. The default is `$KAWK`, or the one beside this Python or on `PATH`.

    Raises:
        KawkError: The program is wrong, cannot be split, or failed.
    """
    return Job.check(program, options, kawk).run(spark, paths, output, parts)


@dataclass(frozen=True)
class Job:
    """A program that can be split."""

    binary: Path
    words: list[str | bytes]
    #: Whether the rules need counts of earlier records: `none`, `bounded` or `exact`.
    counts: str

    @staticmethod
    def check(program: str | None, options: Sequence[str], kawk: StrPath | None) -> Job:
        """This needs no Spark, so a refusal costs nothing."""
        binary, parsed = find_binary(kawk), Words.parse(options)
        if parsed.rest:
            raise KawkError(f"kawk-spark: error: `{parsed.rest[0]}` is not an option", 1)
        if parsed.has_program() == (program is not None):
            raise KawkError("kawk-spark: error: give the program either as text or with -f or -e", 1)
        text = ["--"] if program is None else ["--", program]
        command = [str(binary), "--check-split", *parsed.options(), *text]
        checked = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        if checked.returncode != 0 or not checked.stdout.startswith(b"counts: "):
            said = checked.stderr or checked.stdout
            raise KawkError(said.decode(errors="replace").rstrip(), checked.returncode or 1)
        return Job(binary, [*parsed.portable_options(), *text], checked.stdout.split()[1].decode())

    def run(
        self,
        spark: SparkSession,
        paths: Sequence[StrPath],
        output: IO[bytes] | StrPath | None,
        parts: int | None,
    ) -> int:
        inputs = Inputs.find(spark, [os.fspath(path) for path in paths], parts)
        folder = _new_folder(output) if isinstance(output, str | os.PathLike) else None
        environment = {name: os.environ.get(name) for name in _ENVIRONMENT}
        binary = _ship(spark.sparkContext, self.binary)
        launcher = Launcher(
            binary, self.words, inputs.operands, inputs.parts, environment, os.getcwd(), folder
        )

        pieces, before = inputs.distribute(spark), dict[int, str]()
        if self.counts == "exact" or (self.counts == "bounded" and inputs.streamed):
            before = _running_counts(pieces.map(lambda piece: launcher.count((*piece, None))).collect())
        work: RDD[Work] = pieces.map(lambda piece: (*piece, before.get(piece[0])))

        with tempfile.TemporaryDirectory(prefix="kawk-spark-") as scratch:
            stream = sys.stdout.buffer if output is None or isinstance(output, str | os.PathLike) else output
            sys.stdout.flush()
            states, said = _run_parts(work.flatMap(launcher.run), Path(scratch), stream)
            command = [*launcher.command(str(self.binary), ["--merge"], Path(scratch)), *states]
            if folder is None:
                return _merge(command, stream, said)
            with part_file(folder, inputs.parts + 1, inputs.parts).open("wb") as last:
                status = _merge(command, last, said)
            Path(folder, "_SUCCESS").touch()
            return status


def _new_folder(path: StrPath) -> str:
    folder = Path(path).absolute()
    if "://" in os.fspath(path) or (folder.exists() and (not folder.is_dir() or any(folder.iterdir()))):
        raise KawkError(f"kawk-spark: error: the output must be a new or empty folder, and `{path}` is not")
    folder.mkdir(parents=True, exist_ok=True)
    return str(folder)


def _ship(context: SparkContext, binary: Path) -> str:
    """Has the binary and the code of a task go to the executors, and gives the binary's name there."""
    from pyspark import cloudpickle  # noqa: PLC0415 (a refusal does not wait for pyspark to load)

    cloudpickle.register_pickle_by_value(task)  # type: ignore[no-untyped-call]
    if context not in _shipments:
        _shipments[context] = tempfile.TemporaryDirectory(prefix="kawk-spark-")
    # Spark refuses two files of one name, so each build has its own.
    copy = Path(_shipments[context].name, f"kawk-{hashlib.sha256(binary.read_bytes()).hexdigest()[:16]}")
    if not copy.exists():
        context.addFile(str(shutil.copy(binary, copy)))
    return copy.name


def _results(reports: Iterable[Report]) -> list[bytes]:
    """The result of each part in order, or the error of the first that failed."""
    results = []
    for report in sorted(reports, key=lambda report: report.number):
        if report.result is None:
            raise KawkError(report.messages.decode(errors="replace").rstrip(), report.status)
        results.append(report.result)
    return results


def _running_counts(reports: Iterable[Report]) -> dict[int, str]:
    """For each part, the value of `--records-before`."""
    before, records, file, in_file = {}, 0, 0, 0
    for number, counts in enumerate(_results(reports), 1):
        before[number] = f"{records},{file},{in_file}"
        own_records, own_file, own_in_file = map(int, counts.split(b","))
        in_file = own_in_file + (in_file if own_file in (0, file) else 0)
        records, file = records + own_records, max(file, own_file)
    return before


def _run_parts(items: RDD[Any], scratch: Path, stream: IO[bytes]) -> tuple[list[str], set[bytes]]:
    """Writes what the parts print, in order. Gives their state files and the messages that were shown."""
    from pyspark import StorageLevel  # noqa: PLC0415

    # The output waits on the executors' disks, so the driver holds only one part's at a time.
    items.persist(StorageLevel.DISK_ONLY)
    try:
        placed = items.mapPartitionsWithIndex(
            lambda partition, held: ((partition, item) for item in held if not isinstance(item, tuple))
        ).collect()
        placed.sort(key=lambda pair: pair[1].number)
        states = _results(report for _, report in placed)
        said: set[bytes] = set()
        for partition, report in placed:
            _say(report.messages, said)
            if report.has_output:
                stream.writelines(items.context.runJob(items, _chunks_of(report.number), [partition]))
        stream.flush()
    finally:
        items.unpersist()
    paths = [scratch / str(number) for number in range(1, len(states) + 1)]
    for path, state in zip(paths, states, strict=True):
        path.write_bytes(state)
    return [str(path) for path in paths], said


def _chunks_of(number: int) -> Callable[[Iterable[Any]], Iterator[bytes]]:
    return lambda held: (item[1] for item in held if isinstance(item, tuple) and item[0] == number)


def _say(messages: bytes, said: set[bytes]) -> None:
    """Every run repeats the warnings about the program, and once is enough."""
    if messages not in said:
        said.add(messages)
        sys.stderr.write(messages.decode(errors="replace"))


def _merge(command: list[str], stream: IO[bytes], said: set[bytes]) -> int:
    with tempfile.TemporaryFile() as output:
        ended = subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE, check=False
        )
        output.seek(0)
        shutil.copyfileobj(output, stream)
        stream.flush()
    # `exit 2` in END is no failure, so the status alone does not tell.
    if ended.returncode < 0 or (ended.returncode != 0 and b"kawk: error: " in ended.stderr):
        message = ended.stderr.decode(errors="replace").rstrip() or "kawk-spark: error: the merge was killed"
        raise KawkError(message, max(ended.returncode, 2))
    _say(ended.stderr, said)
    return ended.returncode
