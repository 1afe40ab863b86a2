import subprocess
import sys


def ttsprosody(*arguments, stdin=b"", cwd=None):
    """Run the real command, as a user would."""
    command = [sys.executable, "-m", "ttsprosody", *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, cwd=cwd, timeout=600)


def succeeds(*arguments, **options):
    result = ttsprosody(*arguments, **options)
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout


def refusal(*arguments, **options):
    """The one line that a mistake gives."""
    result = ttsprosody(*arguments, **options)
    lines = result.stderr.decode().splitlines()
    assert (result.returncode, len(lines)) == (2, 1), result.stderr.decode()
    return lines[0]
