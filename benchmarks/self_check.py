"""Thirty invented students upload their workbooks at one moment, on the loopback address.

python -m benchmarks.self_check
"""

import re
import statistics
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path

from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from benchmarks.grading import GRADER, invent

STUDENTS = 30


def upload(port: int, path: Path, together: threading.Barrier) -> tuple[float, bool]:
    """Seconds until the answer, and whether it was this student's own report."""
    with path.open("rb") as file:
        boundary, body = encode_multipart({"file": FileStorage(file, path.name)})
    together.wait()
    start, connection = time.perf_counter(), HTTPConnection("127.0.0.1", port, timeout=300)
    kind = {"Content-Type": f"multipart/form-data; boundary={boundary}"}
    connection.request("POST", "/check", body, kind)
    response = connection.getresponse()
    own = response.status == 200 and f"· {path.stem}" in response.read().decode()
    return time.perf_counter() - start, own


def main() -> None:
    paths = [invent(number) for number in range(STUDENTS)]
    command = [*GRADER, "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            port = int(re.findall(r":(\d+)/", server.stdout.readline())[0])
            upload(port, paths[0], threading.Barrier(1))  # waits until the server has started
            together = threading.Barrier(STUDENTS)
            with ThreadPoolExecutor(STUDENTS) as pool:
                answers = list(pool.map(lambda path: upload(port, path, together), paths))
        finally:
            server.terminate()
    waits, served = [wait for wait, _ in answers], sum(own for _, own in answers)
    print(f"{served} of {STUDENTS} got their own report; ", end="")
    print(f"median wait {statistics.median(waits):.1f} s, longest {max(waits):.1f} s")
    sys.exit(served < STUDENTS)


if __name__ == "__main__":
    main()
