"""`python -m arcweave` is the `arcweave` command."""

from toolkit.__main__ import main

if __name__ == "__main__":
    raise SystemExit(main())
