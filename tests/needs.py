"""What tests need from outside the checkout. Its absence skips for users and fails in CI."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


def missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def need(program, package=None):
    return shutil.which(program) or missing(f"needs {program}, from the Debian package {package or program}")


def need_path(path, package):
    return Path(path) if Path(path).exists() else missing(f"needs {path}, from the Debian package {package}")


def shared(relative):
    path = ROOT.parent / "shared" / relative
    return path if path.exists() else missing(f"needs ../shared/{relative}")
