"""A run's peak memory is its own."""

import subprocess
import sys

import pytest

SWELLING = """
import time
from hybrid.runtime._process import Parent

def main():
    parent, ballast = Parent(print), b"x" * 300_000_000
    parent.send(len(ballast))
    time.sleep(60)
"""
KILLING = """
from hybrid.runtime import _memory, _process

_process._DYING_SECONDS = 0
child = _process.Child("swelling")
child.inbox.get()
child.kill()
peaks = []
while not peaks or child.inbox.empty():
    peaks.append(_memory.peak_megabytes())
print(min(peaks))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")
def test_a_child_counts_while_it_dies(tmp_path):
    (tmp_path / "swelling.py").write_text(SWELLING)
    command = [sys.executable, "-c", KILLING]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True, timeout=60)
    assert float(done.stdout) > 300
