"""Runs one job of `harness.alone`, in a process whose memory is the job's own."""

import json
import re
import resource
import sys
from importlib import import_module
from pathlib import Path


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux's getrusage also counts the parent's memory before the exec
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


if __name__ == "__main__":
    module, name, arguments = json.loads(sys.argv[1])
    answer = getattr(import_module(module), name)(*arguments)
    print(json.dumps({**answer, "megabytes": peak_megabytes()}))
