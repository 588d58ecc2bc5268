"""The process around the command line."""

import gc
import io
import os
import sys
import threading


def main() -> None:
    # No engine needs the threads of BLAS, which spin as numpy loads. And imports and logs make objects that all stay.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        from aa_cp.cli import run

        code = run()
    except KeyboardInterrupt:
        code = 130
    if any(thread.name.startswith("aa-cp") for thread in threading.enumerate()):
        # An import or a compilation that outlasted the time limit must not hold up the exit.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    # The last garbage collection would take half a second once a solver is loaded.
    gc.freeze()
    sys.exit(code)


if __name__ == "__main__":
    main()
