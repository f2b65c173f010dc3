# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import json
import os
import random
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMMAND = str(Path(sys.executable).with_name("mimo-harq"))


def run(*arguments, status=0, **options):
    """Words in a string are split; paths stay whole."""
    result = subprocess.run(command_line(arguments), capture_output=True, timeout=240, **options)
    assert result.returncode == status, result.stderr.decode()
    return result


def command_line(arguments):
    return [COMMAND, *(w for a in arguments for w in (a.split() if isinstance(a, str) else [a]))]


def run_json(*arguments, **options):
    return [json.loads(line) for line in run(*arguments, "--json", **options).stdout.splitlines()]


def own_errors(stderr):
    # Another test may have killed a process while GNU Radio was saving FFTW's plans.
    lines = stderr.decode().splitlines(keepends=True)
    return "".join(line for line in lines if "import_wisdom" not in line)


def error_line(*arguments, status=2, **options):
    [line] = own_errors(run(*arguments, status=status, **options).stderr).splitlines()
    return line


@contextlib.contextmanager
def started(command, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def background(*arguments, **options):
    return started(command_line(arguments), **options)


def finish(process, status=0):
    output, errors = process.communicate(timeout=120)
    assert process.returncode == status, (process.returncode, process.args, errors.decode())
    return output if status == 0 else own_errors(errors)


def random_file(folder, size, name="sent"):
    path = folder / name
    path.write_bytes(random.Random(f"{name}{size}").randbytes(size))
    return path


def addresses(count):
    """Local socket names that no other test uses."""
    return [f"ipc://@mimo-harq-{os.getpid()}-{os.urandom(4).hex()}" for _ in range(count)]
