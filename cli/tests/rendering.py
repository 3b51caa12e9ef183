#!/usr/bin/env python3
"""Compiles derivations with pdflatex, and uses them by keyboard in Chromium.

Usage: cli/tests/rendering.py [FILE.sem...]
The pictures are left in target/rendering, to be looked at.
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
KEYS = {"Tab": 9, "Enter": 13, "Escape": 27, "ArrowLeft": 37, "ArrowRight": 39, "ArrowDown": 40}


def semsub(*arguments: str | Path) -> str:
    return subprocess.run([SEMSUB, *arguments], capture_output=True, text=True, check=False).stdout


def compile_latex(name: str, source: str) -> None:
    (OUT / f"{name}.tex").write_text(source)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", f"{name}.tex"]
    log = subprocess.run(
        command, cwd=OUT, capture_output=True, text=True, errors="replace", check=False
    ).stdout
    assert "Output written" in log and "Overfull" not in log, f"see {OUT / name}.log"
    subprocess.run(
        ["pdftoppm", "-r", "90", "-l", "1", "-singlefile", "-png", f"{name}.pdf", f"{name}-latex"],
        cwd=OUT,
        check=True,
    )


class Browser:
    """Chromium, over the pipes of its debugging protocol."""

    def __init__(self) -> None:
        flags = (
            "--headless --no-sandbox --disable-gpu --disable-background-networking --remote-debugging-pipe"
        )
        profile = OUT / "profile"
        command = [
            "sh",
            "-c",
            f'exec chromium {flags} --user-data-dir="$0" 3<&0 4>&1 >/dev/null 2>&1',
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
        assert "⊢" in (rule := self.value("document.querySelector(':popover-open').innerText")) or "⊬" in rule
        (OUT / f"{name}-html.png").write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))
        self.press("Escape")
        assert self.value("document.querySelector(':popover-open') === null")
        if "<details" in page:
            self.press("Tab")
            for key, unfolded in (("Enter", False), ("ArrowRight", True), ("ArrowLeft", False)):
                self.press(key)
                assert self.value("document.querySelector('details').open") == unfolded, f"{key} in {name}"


def main() -> None:
    subprocess.run(["cargo", "build", "--quiet"], cwd=ROOT, check=True)
    shutil.rmtree(OUT, ignore_errors=True)
    OUT.mkdir()
    files = [Path(name) for name in sys.argv[1:]] or sorted((ROOT / "cli/tests/programs").glob("*.sem"))
    browser = Browser()
    try:
        for file in files:
            for entry in json.loads(semsub("check", "--format", "json", file))["definitions"]:
                derive = ("derive", file, entry["name"], "--format")
                if not (page := semsub(*derive, "html")):
                    continue
                name = re.sub(r"\W", "_", f"{file.stem}-{entry['name']}", flags=re.ASCII)
                compile_latex(name, semsub(*derive, "latex", "--standalone"))
                frame = "\\documentclass{article}\\usepackage[T1]{fontenc}"
                frame += "\\usepackage{lmodern,mathpartir}\\begin{document}\n%s\\end{document}"
                compile_latex(f"{name}-fragment", frame % semsub(*derive, "latex", "--rules", "declarative"))
                browser.use(name, page)
                print(f"ok {name}")
    finally:
        browser.process.terminate()


if __name__ == "__main__":
    main()
