"""As much of kawk's command line as it takes to tell options, program and operands apart."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from kawk_spark.process import KawkError

_SHORT = {
    "f": "file",
    "e": "source",
    "i": "include",
    "l": "load",
    "v": "assign",
    "F": "field-separator",
    "j": "jobs",
    "E": "exec",
    "W": "W",
}
#: gawk's flags may be abbreviated. kawk's own may not.
_GAWK_WITH_VALUE = ("file", "source", "exec", "include", "load", "assign", "field-separator")
_KAWK_WITH_VALUE = ("encoding", "engine", "jobs", "block-size")
#: These short flags take the rest of their word, and never the next.
_SHORT_WITH_OPTIONAL_VALUE = "LDpod"
#: The flags that a job gives for itself.
_OF_PARTS = ("part", "save-state", "merge", "check-split", "count-records", "records-before", "streamed")
#: Those, and the flags that would mean something else on a cluster.
_RESERVED = (*_OF_PARTS, "exec", "W", "explain", "dump")


@dataclass
class Words:
    #: Each flag with its value, if it takes one. Such a flag has its long name.
    flags: list[tuple[str, str | None]] = field(default_factory=list)
    rest: list[str] = field(default_factory=list)

    @staticmethod
    def parse(words: Sequence[str], with_value: Sequence[str] = ()) -> "Words":
        """`with_value` names further long flags that take a value."""
        parsed = Words(rest=list(words))
        while parsed.rest and parsed.rest[0].startswith("-") and parsed.rest[0] != "-":
            word = parsed.rest.pop(0)
            if word == "--":
                break
            if word.startswith("--"):
                parsed._long(word, (*_KAWK_WITH_VALUE, *with_value))
            else:
                parsed._short(word[1:])
        return parsed

    def _long(self, word: str, with_value: Sequence[str]) -> None:
        name, equals, value = word[2:].partition("=")
        meant = [full for full in _GAWK_WITH_VALUE if full.startswith(name)]
        name = meant[0] if len(meant) == 1 else name
        if name in (*_GAWK_WITH_VALUE, *with_value, *_RESERVED):
            self._take(name, value if equals else None)
        else:
            self.flags.append((word, None))

    def _short(self, letters: str) -> None:
        for place, letter in enumerate(letters):
            if letter in _SHORT:
                return self._take(_SHORT[letter], letters[place + 1 :] or None)
            if letter in _SHORT_WITH_OPTIONAL_VALUE:
                return self.flags.append((f"-{letters[place:]}", None))
            self.flags.append((f"-{letter}", None))
        return None

    def _take(self, name: str, value: str | None) -> None:
        flag = "-W" if name == "W" else f"--{name}"
        if name in _RESERVED:
            raise KawkError(f"kawk-spark: error: `{flag}` cannot be used on a cluster", 1)
        if value is None and not self.rest:
            raise KawkError(f"kawk-spark: error: `{flag}` needs a value", 1)
        self.flags.append((flag, self.rest.pop(0) if value is None else value))

    def remove(self, flag: str) -> str | None:
        """Takes a flag out, and gives its last value."""
        values = [value for name, value in self.flags if name == flag]
        self.flags = [(name, value) for name, value in self.flags if name != flag]
        return values[-1] if values else None

    def has_program(self) -> bool:
        return any(flag in ("--file", "--source") for flag, _ in self.flags)

    def options(self) -> list[str]:
        return [word for pair in self.flags for word in pair if word is not None]

    def portable_options(self) -> list[str | bytes]:
        """The options, with the contents of each program file in place of its name."""
        words: list[str | bytes] = []
        for flag, value in self.flags:
            words.append(flag)
            if value is not None:
                words.append(
                    Path(value).read_bytes() if flag == "--file" and os.path.isfile(value) else value
                )
        return words
