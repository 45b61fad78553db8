"""Runs one awk program across a Spark cluster, with the answer of a single run.

>>> kawk_spark.run(spark, "{ hits[$1]++ } END { for (ip in hits) print ip, hits[ip] }", ["access.log"])

Each task runs `kawk --part I/N --save-state`, and the driver runs `kawk --merge`.
"""

from kawk_spark.job import run
from kawk_spark.process import KawkError

__all__ = ["KawkError", "run"]
