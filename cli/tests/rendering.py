#!/usr/bin/env python3
"""Compiles derivations and proofs with pdflatex, and uses them by keyboard in Chromium.

Usage: cli/tests/rendering.py [FILE.sem...]
With no file, it takes those of cli/tests/programs, and a proof by each rule. The results are left in
target/rendering, to be looked at.
"""

import base64
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
OUT = ROOT / "target" / "rendering"
SEMSUB = ROOT / "target" / "debug" / "semsub"
CHROMIUM = os.environ.get("CHROMIUM") or "chromium"
KEYS = {"Tab": 9, "Enter": 13, "Escape": 27, "ArrowLeft": 37, "ArrowRight": 39, "ArrowDown": 40}

ARTICLE = r"""\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,mathpartir}
\begin{document}
%s\end{document}"""
# The size, margins and type of beamer's slides, whose text is 56 digits wide.
SLIDE = r"""\documentclass[11pt]{article}\usepackage[papersize={128mm,96mm},margin=1cm]{geometry}
\usepackage{mathpartir}\pagestyle{empty}\begin{document}
%s\end{document}"""

INCLUSIONS = (
    "? | 1 <= ? | Int",
    r'List("<img src=x onerror=alert(1)>\\input{x}%") <= List(String)',
    "{kind: `circle | `square, size: 0..9, ..} <= {kind: `circle, size: Int, ..} | {kind: `square, ..}",
    "X where X = `leaf | `node(X, 0..9, X) <= Y where Y = Atom | `node(Y, Int, Y)",
)


def semsub(*arguments: str | Path) -> str:
    return subprocess.run([SEMSUB, *arguments], capture_output=True, text=True, check=False).stdout


def compile_latex(name: str, source: str, pages: str = "") -> None:
    assert "\\inferrule" in source, f"{name} was not drawn"
    (OUT / f"{name}.tex").write_text(source)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", f"{name}.tex"]
    log = subprocess.run(
        command, cwd=OUT, capture_output=True, text=True, errors="replace", check=False
    ).stdout
    assert "Output written" in log and "Overfull" not in log, f"see {OUT / name}.log"
    assert pages in log.replace("\n", ""), f"{name} should have {pages}"
    if shutil.which("pdftoppm"):
        command = ["pdftoppm", "-r", "90", "-l", "1", "-singlefile", "-png", f"{name}.pdf", f"{name}-latex"]
        subprocess.run(command, cwd=OUT, check=True)


class Browser:
    """Chromium, over the pipes of its debugging protocol."""

    def __init__(self) -> None:
        flags = "--headless --disable-gpu --remote-debugging-pipe --no-first-run --disable-quic"
        flags += " --disable-background-networking --disable-component-update --disable-sync"
        # Chromium does not start as root with its sandbox.
        flags += " --no-sandbox" * (os.geteuid() == 0)
        profile = OUT / "profile"
        command = [
            "sh",
            "-c",
            f'exec "$0" {flags} --user-data-dir="$1" 3<&0 4>&1 >/dev/null 2>&1',
            CHROMIUM,
            profile,
        ]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.pending = b""
        self.session: dict[str, str] = {}
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = self.call("Target.attachToTarget", targetId=target, flatten=True)
        self.call("Page.enable")
        self.call(
            "Emulation.setDeviceMetricsOverride", width=1100, height=800, deviceScaleFactor=1, mobile=False
        )

    def receive(self) -> dict[str, Any]:
        assert self.process.stdout
        while b"\0" not in self.pending:
            more = os.read(self.process.stdout.fileno(), 1 << 20)
            assert more, "Chromium stopped"
            self.pending += more
        message, _, self.pending = self.pending.partition(b"\0")
        event = json.loads(message)
        assert event.get("method") != "Page.javascriptDialogOpening", "text was run as a script"
        return event

    def call(self, method: str, **parameters: object) -> dict[str, Any]:
        assert self.process.stdin
        self.process.stdin.write(
            json.dumps({"id": 1, "method": method, "params": parameters, **self.session}).encode() + b"\0"
        )
        self.process.stdin.flush()
        while "id" not in (reply := self.receive()):
            pass
        return reply["result"]

    def value(self, expression: str) -> object:
        return self.call("Runtime.evaluate", expression=expression, returnByValue=True)["result"].get("value")

    def press(self, key: str) -> None:
        for kind in ("keyDown", "keyUp"):
            text = "\r" if key == "Enter" else ""
            self.call(
                "Input.dispatchKeyEvent", type=kind, key=key, text=text, windowsVirtualKeyCode=KEYS[key]
            )

    def use(self, name: str, page: str) -> None:
        path = OUT / f"{name}.html"
        path.write_text(page)
        self.call("Page.navigate", url=path.as_uri())
        while not self.value(
            f"location.href == {json.dumps(path.as_uri())} && document.readyState == 'complete'"
        ):
            pass
        assert (
            self.value("document.querySelectorAll('img, link, [src]').length + document.scripts.length") == 1
        )
        assert self.value("document.documentElement.scrollWidth <= innerWidth"), f"{name} is too wide"
        for key in ("Tab", "Tab", "Tab", "Enter"):
            self.press(key)
        assert re.search("[⊢⊬≤]", self.value("document.querySelector(':popover-open').innerText"))
        (OUT / f"{name}-html.png").write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))
        self.press("Escape")
        assert self.value("document.querySelector(':popover-open') === null")
        if "<details" in page:
            self.press("Tab")
            for key, unfolded in (("Enter", False), ("ArrowRight", True), ("ArrowLeft", False)):
                self.press(key)
                assert self.value("document.querySelector('details').open") == unfolded, f"{key} in {name}"


def draw(browser: Browser, name: str, command: tuple[str | Path, ...], *fragment_flags: str) -> None:
    name = re.sub(r"\W", "_", name, flags=re.ASCII)
    compile_latex(name, semsub(*command, "--format", "latex", "--standalone"))
    compile_latex(f"{name}-fragment", ARTICLE % semsub(*command, "--format", "latex", *fragment_flags))
    browser.use(name, semsub(*command, "--format", "html"))
    print(f"ok {name}")


def draw_proofs(browser: Browser) -> None:
    examples = re.findall(r"```proof\n(.*)\n```", (ROOT / "spec/proofs.md").read_text())
    assert examples
    for number, inclusion in enumerate([*examples, *INCLUSIONS]):
        draw(browser, f"proof-{number}", ("ask", "--why", inclusion))


def draw_slides() -> None:
    program = OUT / "slide.sem"
    program.write_text("let rec sum n = if n < 1 then 0 else n + sum (n - 1)")
    slides = {
        "proof": ("ask", "--why", "(Bool, Int) <= (true, Int) | (false, Int)"),
        "derivation": ("derive", program, "sum", "--at", "1:17", "--hide-leaves", "--depth", "2"),
    }
    for name, command in slides.items():
        fragment = semsub(*command, "--format", "latex", "--width", "56")
        compile_latex(f"slide-{name}", SLIDE % fragment, "(1 page,")
        print(f"ok slide-{name}")


def main() -> None:
    if missing := [program for program in ("pdflatex", CHROMIUM) if not shutil.which(program)]:
        raise SystemExit(f"error: {' and '.join(missing)} must be on PATH")
    if not SEMSUB.exists():
        raise SystemExit("error: run `cargo build` first")
    shutil.rmtree(OUT, ignore_errors=True)
    OUT.mkdir()
    files = [Path(name) for name in sys.argv[1:]] or sorted((ROOT / "cli/tests/programs").glob("*.sem"))
    browser = Browser()
    try:
        if not sys.argv[1:]:
            draw_proofs(browser)
            draw_slides()
        for file in files:
            for entry in json.loads(semsub("check", "--format", "json", file))["definitions"]:
                # A `val` has no derivation.
                if semsub(*(derive := ("derive", file, entry["name"]))):
                    draw(browser, f"{file.stem}-{entry['name']}", derive, "--rules", "declarative", "--full")
    finally:
        browser.process.terminate()


if __name__ == "__main__":
    main()
