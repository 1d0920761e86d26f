"""One notebook through papermill, in a worker process."""

import json
import logging
import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple


class Failure(NamedTuple):
    message: str
    bad_input: bool = False


def execute(notebook: Path, parameters: dict[str, Any], store: Path) -> tuple[dict[str, bytes], Failure | None]:
    """The executed notebook and the files that it made, by their names in the output folder; and what went wrong."""
    import nbformat
    import papermill
    from nbclient.exceptions import DeadKernelError

    logging.disable(logging.CRITICAL)
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        out, kernel = work / "out", work / "kernels" / "python3"
        executed, failure = out / "notebooks" / notebook.name, None
        executed.parent.mkdir(parents=True)
        kernel.mkdir(parents=True)
        # A kernelspec of our own, since the user's "python3" may be another environment's.
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=CRITICAL"]
        spec = {"argv": command, "display_name": "Python 3", "language": "python"}
        (kernel / "kernel.json").write_text(json.dumps(spec))
        os.environ.update(JUPYTER_PATH=name, IPYTHONDIR=name, QSAP_OUT=str(out), QSAP_STORE=str(store))
        try:
            papermill.execute_notebook(
                nbformat.read(notebook, 4),
                str(executed).replace("{", "{{").replace("}", "}}"),
                parameters,
                kernel_name="python3",
                progress_bar=False,
                request_save_on_cell_execute=False,
            )
        except papermill.PapermillExecutionError as error:
            line = next((line for line in error.source.splitlines() if line.strip()), "")
            reason = re.sub(r"\s+", " ", f"{error.ename}: {error.evalue}")
            where = f"{notebook.name} failed in cell In [{error.exec_count}] ({line[:60]})"
            failure = Failure(f"{where}: {reason}", error.ename == "InputError")
        except (DeadKernelError, RuntimeError) as error:
            ran = nbformat.read(executed, 4).cells if executed.exists() else []
            last = max((cell.get("execution_count") or 0 for cell in ran), default=0)
            failure = Failure(f"{notebook.name} failed in cell In [{last}]: {error}")
        files = {path.relative_to(out).as_posix(): path.read_bytes() for path in out.rglob("*") if path.is_file()}
    return {name: content for name, content in files.items() if not failure or name.endswith(".ipynb")}, failure
