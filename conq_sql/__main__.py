"""The `conq` command as a process of its own."""

import atexit
import gc


def run() -> None:
    # Imports make many objects and little garbage. Searching them, as they come and again at the exit, would
    # be a sixth of a small analysis.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    from conq_sql.cli import main

    main(prog_name="conq")


if __name__ == "__main__":
    run()
