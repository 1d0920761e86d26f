"""The commands about notebooks: reproduce, and notebooks."""

import sys
from argparse import Namespace
from pathlib import Path

from qsap_core.formats.shipped import DATA, NOTEBOOKS
from qsap_core.model.errors import InputError

from .terminal import printable, status_line


def reproduce(options: Namespace) -> int:
    from qsap_core.batch.request import requested
    from qsap_core.batch.run import run

    def progress(text: str, passing: bool = False) -> None:
        status_line(text if passing else "")
        if not passing:
            print(printable(text), file=sys.stderr, flush=True)

    out = Path(options.out)
    failures = run(requested(options.only, options.set, options.file), out, options.jobs, options.scheduler, progress)
    for failure in failures:
        print(f"qsap: error: {printable(failure.message)}", file=sys.stderr)
    if failures:
        return 2 if all(failure.bad_input for failure in failures) else 1
    print(f"The results are in {printable(out.resolve())}. To read them, open index.html there in a browser.")
    return 0


def notebooks(options: Namespace) -> None:
    folder = Path(options.folder)
    copies = {folder / path.name: path for path in sorted(NOTEBOOKS.glob("*.ipynb"))}
    copies |= {folder / "data" / path.relative_to(DATA): path for path in sorted(DATA.rglob("*")) if path.is_file()}
    kept = 0
    for target, source in copies.items():
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.exists() or target.is_symlink():
                kept += 1
                continue
            with target.open("xb") as file:  # new, so writable even where the installed copy is not
                file.write(source.read_bytes())
        except OSError as error:
            raise InputError(f"{target}: cannot be written: {error.strerror}") from None
    left = f", and left {kept} that were already there as they are" if kept else ""
    print(f"Copied {len(copies) - kept} files to {printable(folder)}{left}. To open them, run `jupyter lab` there.")
