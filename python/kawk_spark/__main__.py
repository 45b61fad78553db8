import sys

from kawk_spark.cli import main

sys.exit(main())
