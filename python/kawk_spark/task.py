"""What an executor does. This module travels with each task, so it imports nothing of its package."""

import os
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

CHUNK_BYTES = 4 << 20

#: A part's number, the bytes of its file if they are streamed, and the counts of the records before it.
Work = tuple[int, bytes | None, str | None]


@dataclass(frozen=True)
class Report:
    """How a part ended. It has a `result` unless it failed."""

    number: int
    status: int
    messages: bytes
    #: The state file, or the counts.
    result: bytes | None
    has_output: bool


def part_file(folder: str, number: int, parts: int) -> Path:
    """The names sort in the order of the parts. One past the last holds what `END` prints."""
    return Path(folder, f"part-{number:0{max(5, len(str(parts + 1)))}}")


@dataclass(frozen=True)
class Launcher:
    """Starts kawk in the same way on the driver and on every executor."""

    #: The name under which Spark ships the binary.
    binary: str
    #: The options and the program, up to the operands. A program file is there as its contents.
    words: Sequence[str | bytes]
    operands: Sequence[str]
    parts: int
    environment: dict[str, str | None]
    working_folder: str
    output_folder: str | None

    def command(self, binary: str, flags: Sequence[str], scratch: Path) -> list[str]:
        words = [binary, *flags]
        for place, word in enumerate(self.words):
            if isinstance(word, bytes):
                source = scratch / f"program-{place}.awk"
                source.write_bytes(word)
                words.append(str(source))
            else:
                words.append(word)
        return words

    def count(self, work: Work) -> Report:
        with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as output:
            ended = self._start(work, ["--count-records"], Path(scratch), output)
            output.seek(0)
            return Report(work[0], ended.returncode, ended.stderr, output.read() or None, has_output=False)

    def run(self, work: Work) -> Iterator[Report | tuple[int, bytes]]:
        """Gives the report, and then the output in chunks unless that goes to a folder."""
        number = work[0]
        with tempfile.TemporaryDirectory() as scratch:
            state = Path(scratch, "state")
            # A retry must not find half of an earlier attempt, so a part file is named only once it is whole.
            pending = Path(self.output_folder or scratch, f".attempt-{os.urandom(8).hex()}")
            try:
                with pending.open("xb+") as output:
                    ended = self._start(work, ["--save-state", str(state)], Path(scratch), output)
                    result = state.read_bytes() if state.exists() else None
                    if self.output_folder is not None and result is not None:
                        pending.replace(part_file(self.output_folder, number, self.parts))
                    has_output = self.output_folder is None and output.seek(0, os.SEEK_END) > 0
                    yield Report(number, ended.returncode, ended.stderr, result, has_output)
                    output.seek(0)
                    while has_output and (chunk := output.read(CHUNK_BYTES)):
                        yield number, chunk
            finally:
                pending.unlink(missing_ok=True)

    def _start(
        self, work: Work, flags: list[str], scratch: Path, output: IO[bytes]
    ) -> subprocess.CompletedProcess[bytes]:
        from pyspark import SparkFiles, TaskContext  # noqa: PLC0415 (the driver may not have needed Spark yet)

        number, content, before = work
        context = TaskContext.get()
        flags = [*flags, "--part", f"{number}/{self.parts}", "--jobs", str(context.cpus() if context else 1)]
        flags += [] if content is None else ["--streamed"]
        flags += [] if before is None else ["--records-before", before]
        environment = {
            name: value for name, value in (os.environ | self.environment).items() if value is not None
        }
        ended = subprocess.run(
            [*self.command(os.path.abspath(SparkFiles.get(self.binary)), flags, scratch), *self.operands],
            input=content or b"",
            stdout=output,
            stderr=subprocess.PIPE,
            env=environment,
            cwd=self.working_folder if os.path.isdir(self.working_folder) else None,
            check=False,
        )
        # An error of kawk's own would only happen again, but a kill is for Spark to retry.
        if ended.returncode < 0:
            raise ChildProcessError(
                f"kawk was stopped in part {number}: {signal.strsignal(-ended.returncode)}"
            )
        return ended
