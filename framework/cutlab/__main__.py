"""Entry point of ``python -m cutlab``."""

from ._cli import main

main()
