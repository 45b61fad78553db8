"""From paths to operands, and to the work of each task."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from kawk_spark.process import KawkError

if TYPE_CHECKING:
    from pyspark import RDD
    from pyspark.sql import SparkSession

#: The size to aim at for a part. Each costs a task, a start of kawk and a state to merge.
PART_BYTES = 1 << 30
#: Spark holds a streamed file in one array.
MAX_STREAMED_BYTES = (1 << 31) - 1

_ASSIGNMENT = re.compile(r"([A-Za-z_]\w*::)?[A-Za-z_]\w*=", re.ASCII)


@dataclass(frozen=True)
class Inputs:
    operands: list[str]
    parts: int
    #: Spark's names for the files, if it is to read them. Each is then one part.
    streamed: list[str] | None = None

    @staticmethod
    def find(spark: SparkSession, paths: Sequence[str], parts: int | None) -> Inputs:
        files = [path for path in paths if not _ASSIGNMENT.match(path)]
        if not files or "-" in files:
            raise KawkError("kawk-spark: error: name the input, since executors cannot read standard input")
        if all(os.path.exists(path) for path in files):
            operands = [name for path in paths for name in _local_files(path)]
            sizes = [os.path.getsize(name) for name in operands if not _ASSIGNMENT.match(name)]
            if not sizes:
                raise KawkError(f"kawk-spark: error: there are no files in `{files[0]}`")
            cores = spark.sparkContext.defaultParallelism
            return Inputs(operands, parts or cores * max(1, math.ceil(sum(sizes) / PART_BYTES / cores)))
        operands = [
            name for path in paths for name in (_spark_files(spark, path) if path in files else [path])
        ]
        streamed = [name for name in operands if not _ASSIGNMENT.match(name)]
        if not streamed:
            raise KawkError(f"kawk-spark: error: there is no data in `{files[0]}`")
        return Inputs(operands, len(streamed), streamed)

    def distribute(self, spark: SparkSession) -> RDD[tuple[int, bytes | None]]:
        """The number of each part, with its bytes if they are streamed."""
        if self.streamed is None:
            work: list[tuple[int, bytes | None]] = [(number, None) for number in range(1, self.parts + 1)]
            return spark.sparkContext.parallelize(work, self.parts)
        path_class = _hadoop_path(spark)
        numbers: dict[str, list[int]] = {}
        for number, name in enumerate(self.streamed, 1):
            numbers.setdefault(name, []).append(number)
        # Spark reports a file by its URI, in which some characters are escaped.
        numbers |= {path_class(name).toUri().toString(): found for name, found in numbers.items()}
        patterns = [re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", name) for name in dict.fromkeys(self.streamed)]
        rows = spark.read.format("binaryFile").load(patterns).select("path", "content").rdd
        return rows.flatMap(lambda row: [(number, bytes(row.content)) for number in numbers[row.path]])


def _is_hidden(name: str) -> bool:
    """Spark leaves these out of a folder: `_SUCCESS`, checksums and unfinished files."""
    return name.startswith((".", "_"))


def _local_files(path: str) -> list[str]:
    if _ASSIGNMENT.match(path) or not os.path.isdir(path):
        return [path]
    return sorted(entry.path for entry in os.scandir(path) if entry.is_file() and not _is_hidden(entry.name))


def _hadoop_path(spark: SparkSession) -> Any:
    jvm: Any = spark.sparkContext._jvm
    return jvm.org.apache.hadoop.fs.Path


def _spark_files(spark: SparkSession, pattern: str) -> list[str]:
    """The files that a path, a folder or a glob stands for, in order. Spark reads no empty ones."""
    path = _hadoop_path(spark)(pattern)
    system = path.getFileSystem(spark.sparkContext._jsc.hadoopConfiguration())
    matches = system.globStatus(path)
    if not matches:
        raise KawkError(f"kawk-spark: error: cannot find `{pattern}`")
    names = []
    for match in matches:
        for status in system.listStatus(match.getPath()) if match.isDirectory() else [match]:
            name, size = status.getPath().toString(), status.getLen()
            if size > MAX_STREAMED_BYTES:
                raise KawkError(
                    f"kawk-spark: error: `{name}` is over 2 GiB; mount it on every executor instead"
                )
            if status.isFile() and size > 0 and not _is_hidden(status.getPath().getName()):
                names.append(name)
    return sorted(names)
