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
    *("Checker", "Cases judged", "Right", *(kind.capitalize() for kind in CLASSES)),
    *("Questions judged", "For want of a listed law", "Otherwise wrong", "Crash, hang or refusal"),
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

    def account(self, semsub: str) -> str:
        """Its faults, each by its smallest case, and then why else it differs."""
        suite, faults, others = written_cases(semsub), [], ""
        for section, cases in self.failures:
            if section.kind == "fault":
                smallest = min(cases, key=lambda case: len(case["reproducer"]))
                count = f"{len(cases)} case{'s' * (len(cases) != 1)}"
                reason = f"{section.reason[0].upper()}{section.reason[1:]} ({count}.)"
                faults.append(self.fault(reason, suite[smallest["id"]][1], smallest))
            else:
                others += f"| {section.kind} | {len(cases)} | {section.reason} |\n"
        if (file := HERE / "found" / f"{self.checker.key}.cases").exists():
            found = written_cases(semsub, "--cases", str(file))
            for case in replay(semsub, self.checker, file):
                note, question = found[case["id"]]
                faults.append(self.fault(f"{note} (Found by the fuzzer.)", question, case))
        table = f"\n| Class | Cases | Why |\n| --- | --- | --- |\n{others}" if others else ""
        return f"\n## {self.name}\n" + ("".join(faults) or "\nThe suite shows no fault.\n") + table

    def fault(self, reason: str, question: str, case: Json) -> str:
        language = LANGUAGES.get(self.checker.key, "python")
        return f"\n{reason}\n\n```text\n{question}\n```\n\n```{language}\n{case['reproducer']}```\n"


def replay(semsub: str, checker: Checker, file: Path) -> list[Json]:
    """The outcomes of saved findings, which must all still fail."""
    command = [semsub, "conform", "--cases", str(file), "--format", "json", "--", *checker.command]
    report = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)
    cases: list[Json] = report["runs"][0]["cases"]
    if not all(case["fails"] for case in cases):
        raise SystemExit(f"{file} has a case that no longer fails")
    return cases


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


def written_cases(semsub: str, *flags: str) -> dict[str, tuple[str, str]]:
    """By its id, the last line of each case's note, and its question with the answer."""
    listed = subprocess.check_output([semsub, "conform", "--list", *flags], text=True)
    pattern = r"^(?:# (.*)\n)?case (\S+).*\n(?:  generated\n)?  (ask .*)\n  (expect .*)"
    found = re.findall(pattern, listed, re.MULTILINE)
    return {name: (note, f"{question}\n{expectation}") for note, name, question, expectation in found}


def main(semsub: str, *keys: str) -> None:
    """The rows and sections of the checkers that are not run stay as they are."""
    for key in keys:
        result = measure(semsub, CHECKERS[key])
        introduction, _, before = PAGE.read_text(encoding="utf-8").partition(MARK)
        table, *sections = re.split(r"(?=\n## )", before)
        rows = {row.split()[1].lower(): row for row in table.splitlines(keepends=True)[3:]}
        accounts = {section.split()[1].lower(): section for section in sections}
        rows[key], accounts[key] = result.row(), result.account(semsub)
        parts = [part[each] for part in (rows, accounts) for each in CHECKERS if each in part]
        PAGE.write_text(f"{introduction}{MARK}\n{HEADER}{''.join(parts)}", encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
