"""Writes the measured part of docs/implementations.md. Usage: results.py SEMSUB CHECKER..."""

import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from checkers import CHECKERS, CLASSES, HERE, Checker, Section
from common import Json

PAGE = HERE.parent / "docs" / "implementations.md"
MARK = "<!-- adapters/results writes all that follows. -->\n"
QUESTIONS = 20_000

COLUMNS = (
    *("Checker", "Cases answered", "Right", *(kind.capitalize() for kind in CLASSES)),
    *("Questions answered", "For want of a listed law", "Otherwise wrong", "Crash or hang"),
)
HEADER = f"| {' | '.join(COLUMNS)} |\n|{' --- |' * len(COLUMNS)}\n"

LANGUAGES = {"elixir": "elixir", "typescript": "ts", "julia": "julia", "sstt": "text"}


@dataclass
class Result:
    checker: Checker
    name: str
    totals: Json
    # Each section of its list, with the cases of the suite that it accounts for.
    failures: list[tuple[Section, list[Json]]]
    fuzzed: dict[str, int]

    def row(self) -> str:
        classed: Counter[str] = Counter()
        for section, cases in self.failures:
            classed[section.kind] += len(cases)
        suite = [
            self.totals["pass"] + classed.total(),
            self.totals["pass"],
            *(classed[kind] for kind in CLASSES),
        ]
        outcomes = [self.fuzzed[column] for column in ("allowed", "wrong", "error")]
        cells = [*suite, self.fuzzed["pass"] + sum(outcomes), *outcomes]
        return f"| {self.name} | {' | '.join(f'{cell:,}' for cell in cells)} |\n"

    def account(self, questions: dict[str, str]) -> str:
        """Its faults, each by its smallest case, and then why else it differs."""
        text, others = f"\n## {self.name}\n", ""
        for section, cases in self.failures:
            count = f"{len(cases)} case{'s' * (len(cases) != 1)}"
            if section.kind != "fault":
                others += (
                    f"| {section.kind} | {len(cases)} | {section.reason.replace('|', chr(92) + '|')} |\n"
                )
                continue
            smallest = min(cases, key=lambda case: len(case["reproducer"]))
            text += f"\n{section.reason[0].upper()}{section.reason[1:]} ({count}.)\n\n"
            language = LANGUAGES.get(self.checker.key, "python")
            text += (
                f"```text\n{questions[smallest['id']]}\n```\n\n```{language}\n{smallest['reproducer']}```\n"
            )
        if all(section.kind != "fault" for section, _ in self.failures):
            text += "\nThe suite shows no fault.\n"
        return text + (f"\n| Class | Cases | Why |\n| --- | --- | --- |\n{others}" if others else "")


def conform(semsub: str, checker: Checker) -> Json:
    run = subprocess.run(checker.conform(semsub, "--format", "json"), stdout=subprocess.PIPE, check=False)
    if run.returncode:
        raise SystemExit(f"{checker.known} is out of date: see `adapters/check {semsub} {checker.key}`")
    return dict(json.loads(run.stdout)["runs"][0])


def fuzz(semsub: str, checker: Checker) -> dict[str, int]:
    """The totals of the fuzzer's table. Nothing is shrunk."""
    with tempfile.TemporaryDirectory() as folder:
        flags = f"--cases {QUESTIONS} --jobs 4 --keep-going --max-findings 1 --shrink-time 0.001".split()
        command = checker.arguments(semsub, "fuzz", *flags, "--save", str(Path(folder, "found.cases")))
        report = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False).stdout
    if "\nall " not in report:
        raise SystemExit(f"the fuzzer did not finish on {checker.key}")
    heading, totals = (re.findall(rf"^{start} +(.*)", report, re.MULTILINE)[-1] for start in ("op", "all"))
    return dict(zip(re.split(r"  +", heading), map(int, totals.split()), strict=False))


def section_of(case: Json, sections: list[Section]) -> Section:
    """A case that needs several laws goes under the one that blames the checker least."""
    listing = [section for section in sections if case["id"] in section.entries]
    waiving = [
        section for section in sections if any(f"law {law}" in section.entries for law in case["laws"])
    ]
    return min(listing or waiving, key=lambda section: CLASSES.index(section.kind))


def measure(semsub: str, checker: Checker) -> Result:
    run, sections = conform(semsub, checker), checker.sections()
    failed = [case for case in run["cases"] if case["outcome"] in ("wrong", "error")]
    failures = [(each, [case for case in failed if section_of(case, sections) is each]) for each in sections]
    name = "{name} {version}".format_map(run["implementation"])
    result = Result(checker, name, run["totals"], failures, fuzz(semsub, checker))
    print(result.row(), end="", flush=True)
    return result


def written_questions(semsub: str) -> dict[str, str]:
    listed = subprocess.check_output([semsub, "conform", "--list"], text=True)
    found = re.findall(r"^case (\S+).*\n(?:  generated\n)?  (ask .*)\n  (expect .*)", listed, re.MULTILINE)
    return {name: f"{question}\n{expectation}" for name, question, expectation in found}


def main(semsub: str, *keys: str) -> None:
    """The rows and sections of the checkers that are not run stay as they are."""
    questions = written_questions(semsub)
    for key in keys:
        result = measure(semsub, CHECKERS[key])
        introduction, _, before = PAGE.read_text(encoding="utf-8").partition(MARK)
        table, *sections = re.split(r"(?=\n## )", before)
        rows = {row.split()[1].lower(): row for row in table.splitlines(keepends=True)[3:]}
        accounts = {section.split()[1].lower(): section for section in sections}
        rows[key], accounts[key] = result.row(), result.account(questions)
        parts = [part[each] for part in (rows, accounts) for each in CHECKERS if each in part]
        PAGE.write_text(f"{introduction}{MARK}\n{HEADER}{''.join(parts)}", encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
