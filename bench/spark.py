"""Times `csv-group` under kawk beside the same query in Spark SQL, in one session on one cluster.

cargo build --release --workspace
python3 bench/spark.py --size 4096
"""

import argparse
import io
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pyspark
from pyspark.sql import SparkSession

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "python"))

import kawk_spark  # noqa: E402

PROGRAM = ROOT / "bench/programs/core/csv-group.awk"
QUERY = """
    SELECT concat(c5, ' ', substr(c2, 1, 7)), sum(c7 * c8) FROM orders WHERE c10 != 'returned' GROUP BY 1
"""

Answer = dict[str, float]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--size", type=int, default=4096, help="megabytes of input [4096]")
    parser.add_argument("--runs", type=int, default=3, help="timed runs of each, after one that is not [3]")
    parser.add_argument(
        "--master", default="local-cluster[2,1,2048]", help="[two local executors of one core]"
    )
    parser.add_argument("--kawk", type=Path, default=ROOT / "target/release/kawk")
    parser.add_argument(
        "--maker", type=Path, default=ROOT / "target/release/kawk-bench", help="makes the input"
    )
    parser.add_argument("--data", type=Path, help="where orders.csv is kept; every executor must see it")
    return parser.parse_args()


def start_spark(master: str, scratch: Path) -> SparkSession:
    builder = SparkSession.builder.master(master).config("spark.ui.enabled", "false")
    if master.startswith("local"):
        # Workers keep their files under SPARK_HOME, which should not be the installed package.
        for entry in Path(pyspark.__file__).parent.iterdir():
            (scratch / entry.name).symlink_to(entry)
        os.environ.update(SPARK_HOME=str(scratch), SPARK_SCALA_VERSION="2.13", SPARK_LOCAL_IP="127.0.0.1")
        os.environ.update(PYSPARK_PYTHON=sys.executable)
        builder = builder.config("spark.master.rest.enabled", "false").config(
            "spark.driver.host", "127.0.0.1"
        )
        builder = builder.config("spark.sql.warehouse.dir", str(scratch / "warehouse"))
    return builder.config("spark.ui.showConsoleProgress", "false").getOrCreate()


def by_kawk(spark: SparkSession, orders: Path, kawk: Path) -> Answer:
    output = io.BytesIO()
    kawk_spark.run(spark, None, [orders], options=["--csv", "-f", str(PROGRAM)], output=output, kawk=kawk)
    return {
        key: float(total)
        for key, total in (line.rsplit(" ", 1) for line in output.getvalue().decode().splitlines())
    }


def by_sql(spark: SparkSession, orders: Path) -> Answer:
    """Spark is told the types, and reads by lines so that it can split the file. Only the last column holds
    newlines, and the query drops the scraps that they leave."""
    with orders.open() as file:
        columns = range(1, file.readline().count(",") + 2)
    schema = ", ".join(f"c{column} {'DOUBLE' if column in (7, 8) else 'STRING'}" for column in columns)
    spark.read.csv(str(orders), schema=schema, header=True, escape='"').createOrReplaceTempView("orders")
    return dict(map(tuple, spark.sql(QUERY).collect()))


def timed(entrant: Callable[[], Answer]) -> float:
    start = time.perf_counter()
    entrant()
    return time.perf_counter() - start


def main() -> int:
    arguments = parse_arguments()
    data = arguments.data or Path(tempfile.gettempdir(), f"kawk-bench-{arguments.size}")
    orders = data.absolute() / "orders.csv"
    if not orders.exists():
        make = [arguments.maker, "--size", str(arguments.size), "--data", data, "--make", orders.name]
        subprocess.run(make, check=True)

    with tempfile.TemporaryDirectory() as scratch, start_spark(arguments.master, Path(scratch)) as spark:
        spark.sparkContext.setLogLevel("ERROR")
        entrants = {
            "kawk": lambda: by_kawk(spark, orders, arguments.kawk),
            "Spark SQL": lambda: by_sql(spark, orders),
        }
        ours, theirs = (entrant() for entrant in entrants.values())
        agrees = ours.keys() == theirs.keys() and all(
            math.isclose(total, theirs[key], abs_tol=0.01) for key, total in ours.items()
        )
        if not (ours and agrees):
            print("the answers differ", file=sys.stderr)
            return 1
        turns = [[timed(entrant) for entrant in entrants.values()] for _ in range(arguments.runs)]

    medians = [statistics.median(seconds) for seconds in zip(*turns, strict=True)]
    print(f"csv-group, {orders.stat().st_size >> 20} MB, {len(ours)} groups, on {arguments.master}")
    for name, seconds in zip(entrants, medians, strict=True):
        print(f"{name:10} {seconds:7.2f} s")
    print(f"kawk's lead {medians[1] / medians[0]:.1f}x")
    return 0


if __name__ == "__main__":
    sys.exit(main())
