import shutil
import subprocess

import pytest


@pytest.fixture(scope="session")
def resave(tmp_path_factory):
    """Have LibreOffice open a workbook and save it in another format."""
    folder = tmp_path_factory.mktemp("libreoffice")

    def convert(data, extension, source="xlsx"):
        if not shutil.which("soffice"):
            pytest.skip("needs LibreOffice")
        (folder / f"book.{source}").write_bytes(data)
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        options = ["--headless", "--convert-to", extension, "--outdir", folder / "out"]
        command = ["soffice", profile, *options, folder / f"book.{source}"]
        subprocess.run(command, check=True, capture_output=True)
        return (folder / "out" / f"book.{extension}").read_bytes()

    return convert
