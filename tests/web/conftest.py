import re
import subprocess
import sys

import pytest


@pytest.fixture
def start(tmp_path):
    """Start a command that serves a page, and return the link that it prints."""
    servers = []

    def run(*arguments):
        command = [sys.executable, "-m", "grader", *map(str, arguments)]
        servers.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        return re.search(r"http://127\.0\.0\.1:\S+", servers[-1].stdout.readline())[0]

    yield run
    for server in servers:
        server.terminate()
        server.communicate()
