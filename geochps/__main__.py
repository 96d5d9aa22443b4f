"""`python -m geochps` is the `geochps` command."""

from geochps.cli import main

if __name__ == "__main__":
    main()
