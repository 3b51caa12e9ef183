import signal
import subprocess
import sys
from pathlib import Path

SEMSUB = Path(sys.executable).with_name("semsub")


def semsub(*arguments, **options):
    return subprocess.run([SEMSUB, *arguments], capture_output=True, text=True, timeout=300, **options)


def test_the_status_is_the_verdict():
    no = semsub("ask", "Int | Bool <= Int")
    assert (no.returncode, no.stdout.splitlines()[1]) == (1, "witness: true")
    assert semsub("check", "-", input="let a = 1").stdout == "a : 1\n"
    assert semsub("nonsense").returncode == 2


def test_conform_starts_the_command_again_in_any_folder(tmp_path):
    (tmp_path / "semsub.py").write_text("raise SystemExit('the wrong module')")
    result = semsub("conform", "--filter", "paper/not-", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert "semsub-fast" in result.stdout
    assert "semsub-reference" in result.stdout


def test_an_interrupt_ends_it():
    with subprocess.Popen(
        [SEMSUB, "serve"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        # A background job inherits an ignored interrupt.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as server:
        server.stdin.write(b'{"op": "hello"}\n')
        server.stdin.flush()
        server.stdout.readline()
        server.send_signal(signal.SIGINT)
        assert server.wait(60) == -signal.SIGINT
