"""Run the `ttsprosody` command as `python -m ttsprosody`."""

from ttsprosody.cli import main

main()
