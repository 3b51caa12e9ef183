"""How each checker is run, and its list of known failures. Usage: checkers.py SEMSUB CHECKER...

As a program, it holds the checkers to their lists, and makes sure that their reproducers run alone.
"""

import json
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from common import Json

HERE = Path(__file__).resolve().parent

# The classes of failure, from the one that blames a checker least.
CLASSES = ("different semantics", "documented incompleteness", "undocumented incompleteness", "fault")


@dataclass
class Section:
    """A comment `# CLASS: why` of a list, and the entries under it."""

    kind: str
    reason: str
    entries: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Checker:
    key: str
    command: tuple[str, ...]
    # The least number of the suite's cases that it must answer.
    floor: int
    # What tells a no in the output of its reproducer.
    refusal: str
    # The seconds that a batch may take on a busy machine.
    timeout: int

    @property
    def known(self) -> Path:
        return HERE / "known" / f"{self.key}.txt"

    def arguments(self, semsub: str, *flags: str) -> list[str]:
        known = ["--known-failures", str(self.known)]
        return [semsub, *flags, "--timeout", str(self.timeout), *known, "--", *self.command]

    def conform(self, semsub: str, *flags: str) -> list[str]:
        return self.arguments(semsub, "conform", "--min-answered", str(self.floor), *flags)

    def sections(self) -> list[Section]:
        sections: list[Section] = []
        for line in self.known.read_text(encoding="utf-8").splitlines()[1:]:
            if heading := re.fullmatch(rf"# ({'|'.join(CLASSES)}): (.*)", line):
                sections.append(Section(heading[1], heading[2]))
            elif line and not sections:
                raise SystemExit(f"{self.known}: `{line}` is under no class")
            elif line.startswith("#"):
                sections[-1].reason += line[1:]
            elif line:
                sections[-1].entries.append(line)
        return sections

    def runs_alone(self, left: str, right: str) -> bool:
        """The verdict of the reproducer for two kinds of type, when it is run as its first line says."""
        request = {"op": "subtype", "left": {"kind": left}, "right": {"kind": right}, "dry_run": True}
        reply: Json = json.loads(
            subprocess.check_output(self.command, input=json.dumps(request) + "\n", text=True)
        )
        command = reply["reproducer"].split("\n")[0].split()[1:]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, command[-1]).write_text(reply["reproducer"], encoding="utf-8")
            run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if self.refusal not in run.stdout and run.returncode:
            raise SystemExit(f"the reproducer of {self.key} does not run: {run.stdout}{run.stderr}")
        return self.refusal not in run.stdout


def python(key: str, floor: int, refusal: str, timeout: int) -> Checker:
    return Checker(key, (sys.executable, str(HERE / f"{key}_adapter.py")), floor, refusal, timeout)


CHECKERS = {
    checker.key: checker
    for checker in (
        Checker("elixir", ("elixir", str(HERE / "elixir_adapter.exs")), 1300, "false", 60),
        python("ty", 1250, "static-assert-error", 20),
        python("mypy", 520, "arg-type", 60),
        python("pyright", 530, "reportArgumentType", 180),
        python("typescript", 610, "TS2322", 60),
        python("julia", 270, "false", 60),
        python("sstt", 1300, "false", 60),
    )
}


def check(semsub: str, checker: Checker) -> bool:
    checker.sections()
    # SSTT's are typed at its prompt.
    if checker.key != "sstt" and (
        not checker.runs_alone("bool", "atom") or checker.runs_alone("atom", "bool")
    ):
        raise SystemExit(f"the reproducers of {checker.key} give the wrong verdicts")
    return subprocess.run(checker.conform(semsub), check=False).returncode == 0


if __name__ == "__main__":
    if unknown := set(sys.argv[2:]) - set(CHECKERS):
        raise SystemExit(f"unknown checkers {sorted(unknown)}: there are {', '.join(CHECKERS)}")
    passed = [check(sys.argv[1], CHECKERS[key]) for key in sys.argv[2:]]
    sys.exit(0 if all(passed) else 1)
