"""Finding kawk, and what its failures become."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path


class KawkError(Exception):
    """The job cannot be done. `status` is what a command would exit with."""

    def __init__(self, message: str, status: int = 2) -> None:
        super().__init__(message, status)
        self.message = message
        self.status = status

    def __str__(self) -> str:
        return self.message


def find_binary(given: str | os.PathLike[str] | None = None) -> Path:
    """The kawk that is given or that `KAWK` names, or else the one beside this Python or on `PATH`."""
    named = given or os.environ.get("KAWK")
    if named:
        found = shutil.which(named)
    else:
        folders = [sysconfig.get_path("scripts"), str(Path(sys.executable).parent), *os.get_exec_path()]
        found = shutil.which("kawk", path=os.pathsep.join(folders))
    if found is None:
        raise KawkError(f"kawk-spark: error: cannot find `{named or 'kawk'}`; name it with --kawk or KAWK")
    return Path(found).resolve()
