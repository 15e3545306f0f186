"""The template's and the model submission's sheets, as real workbooks."""

import shutil
import subprocess
from dataclasses import replace

import openpyxl
import pytest
import xlsxwriter

from grader.intake import InputFile, collect_one, run_tables
from grader.render.run_sheets import add_run_sheet
from tests.simulations.course import WANTED, verdicts_of

FEW = {fact: WANTED[fact] for fact in WANTED if ".s2." in fact or "5.5" in fact}


def written(path, simulations, *, filled):
    with xlsxwriter.Workbook(path) as workbook:
        answers = workbook.add_worksheet("Answers")
        answers.write_column(0, 0, ["id", "student_id"])
        answers.write_column(0, 1, ["answer", "invented"])
        for simulation in simulations.values():
            add_run_sheet(workbook, simulation, f"={simulation.sheet}", filled=filled)
    return path


def sheets_of(path):
    [submission] = collect_one([InputFile(path.name, path)], {}).submissions
    return run_tables(submission)[0]


def credits(path):
    return {fact: verdict.credit for fact, verdict in verdicts_of(sheets_of(path), WANTED).items()}


def test_the_filled_sheets_earn_full_credit(tmp_path):
    assert credits(written(tmp_path / "key.xlsx", WANTED, filled=True)) == dict.fromkeys(WANTED, 1)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_the_formulas_alone_earn_full_credit(tmp_path):
    path = written(tmp_path / "key.xlsx", FEW, filled=True)
    openpyxl.load_workbook(path).save(path)  # which drops the stored values
    assert credits(path) == dict.fromkeys(FEW)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out", path]
    subprocess.run(["soffice", profile, *convert], check=True, capture_output=True)
    assert credits(tmp_path / "out" / "key.xlsx") == dict.fromkeys(FEW, 1)


def test_a_blank_sheet_is_no_run_and_gives_nothing_away(tmp_path):
    path = written(tmp_path / "template.xlsx", WANTED, filled=False)
    assert credits(path) == {}
    sheets = {table.sheet: table.rows for table in sheets_of(path)}
    assert sheets["5.3 scenario 2"][1:] == sheets["5.3 scenario 1"][1:]
    assert not any(isinstance(c, float) for rows in sheets.values() for row in rows for c in row)
    assert openpyxl.load_workbook(path)["5.5"]["A1"].data_type == "s"


def test_a_model_that_blows_up_can_be_written_too(tmp_path):
    fact = "5.1e.sys2.simulation"
    wrong = replace(WANTED[fact], model=WANTED[fact].model.with_parameters({"a11": 2}))
    path = written(tmp_path / "student.xlsx", {fact: wrong}, filled=True)
    assert verdicts_of(sheets_of(path), WANTED)[fact].slip == "wrong sign of a11"
