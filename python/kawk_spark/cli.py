"""The command `kawk-spark`."""

import os
import signal
import sys
from collections.abc import Sequence

from kawk_spark.job import Job
from kawk_spark.process import KawkError
from kawk_spark.words import Words

USAGE = """\
Usage: kawk-spark [OPTION]... 'program' PATH...
       kawk-spark [OPTION]... -f FILE PATH...

Runs an awk program on Spark, with the answer of a single run. kawk's own options work too.

  --master URL     The cluster [as Spark is configured, or else all local cores]
  --parts N        How many tasks share the files [a multiple of the cores]
  --output FOLDER  Write part files there, in place of standard output
  --kawk FILE      The binary to ship [$KAWK, or the one beside this command or on PATH]
"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Does what the command line says, and gives the exit status."""
    try:
        return _obey(sys.argv[1:] if arguments is None else arguments)
    except KawkError as error:
        print(error, file=sys.stderr)
        return error.status
    except BrokenPipeError:
        # Python would otherwise fail again as it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE


def _obey(arguments: Sequence[str]) -> int:
    words = Words.parse(arguments, with_value=("master", "parts", "output", "kawk"))
    if any(flag in ("-h", "--help", "--usage") for flag, _ in words.flags):
        print(USAGE, end="")
        return 0
    master, parts, output, kawk = map(words.remove, ("--master", "--parts", "--output", "--kawk"))
    if parts is not None and not (parts.isdecimal() and int(parts) > 0):
        raise KawkError(f"kawk-spark: error: `--parts` takes a whole number above zero, not `{parts}`", 1)
    program = words.rest.pop(0) if words.rest and not words.has_program() else None
    if not words.rest:
        raise KawkError(USAGE.rstrip(), 1)
    job = Job.check(program, words.options(), kawk)

    try:
        from py4j.protocol import Py4JJavaError  # type: ignore[import-untyped]  # noqa: PLC0415
        from pyspark.sql import SparkSession  # noqa: PLC0415
    except ImportError as error:
        raise KawkError("kawk-spark: error: pyspark is missing; try `pip install 'kawk[spark]'`") from error
    builder = SparkSession.builder if master is None else SparkSession.builder.master(master)
    is_ours = SparkSession.getActiveSession() is None
    spark = builder.appName("kawk").config("spark.ui.showConsoleProgress", "false").getOrCreate()
    try:
        return job.run(spark, words.rest, output, None if parts is None else int(parts))
    except Py4JJavaError as error:
        raise KawkError(f"kawk-spark: error: {error.java_exception.getMessage()}") from error
    finally:
        if is_ours:
            spark.stop()
