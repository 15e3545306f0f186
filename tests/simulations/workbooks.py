"""Invented students' workbooks with live formulas: a layout, and perhaps a slip, for each run."""

import re
import subprocess
from dataclasses import dataclass

import openpyxl
from openpyxl.formula.translate import Translator
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName

from grader import Simulation
from grader.intake import InputFile, collect_one, run_tables
from grader.models import Model
from tests.simulations.course import WANTED

EPIDEMIC = Model(
    ["S", "I"],
    {"beta": 0.002, "gamma": 0.4, "mu": 0.1, "total": 1000},
    {"S": "mu*(total-S)-beta*S*I", "I": "beta*S*I-gamma*I-mu*I"},
)
ASKED = WANTED | {"H1.run": Simulation(EPIDEMIC, "H1", [(900, 10)], 0.2, 60)}
LAYOUTS = ("plain", "rates", "names", "elsewhere", "across", "typed", "floor", "untitled", "curves")
NAME = re.compile(r"[A-Za-z]\w*")
# The first curve of each model, which the layout "curves" gives a column of its own.
CURVE = re.compile(r"MIN\(.*?\)\)|MAX\(.*?\)\)|r\d\*R/\(R\+K\d\)|a\d\*N/\(1\+a\d\*Th\d\*N\)")

# By slip: a pattern in the rates, what the student makes of it, and the names that are true of it.
IN_RATES = {
    "brackets": (r"/\(([^()]*\+[^()]*)\)", r"/\1", {"brackets missing"}),
    "open bracket": (r"^(N\d)\*\((r\d\+.*)\)$", r"\1*\2", {"brackets missing"}),
    "term out": (r"\+a12\*N2|-c2\*N2\*r2\*R/\(R\+K2\)|-m1|-d2|-gamma\*I", "", {"a term left out"}),
    "term more": (r"(-m2|-d1|\+a22\*N2|-mu\*I)", r"\1-0.37", {"a term too many"}),
    "sign": (r"-(m1|d1|gamma)", r"+\1", {"wrong sign"}),
    "max": ("MIN", "MAX", {"wrong function"}),
    "type 3": (r"\*N/\((1\+a\d\*Th\d\*N)\)", r"*N^2/(\1^2)", {"another response curve"}),
    "linear": (r"/\(1\+a\d\*Th\d\*N\)|/\(R\+K\d\)", "", {"another response curve"}),
    "other cell": (r"\b(a21|K2|K22|Th2|gamma)\b", None, {"wrong cell used"}),
    "factor out": (
        r"(?<=c2\*)N2\*|(?<=-)P2\*|(?<=a12)\*N2|(?<=gamma)\*I",
        "",
        {"a factor left out"},
    ),
}
NEIGHBOUR = {"a21": "a12", "K2": "K1", "K22": "K21", "Th2": "Th1", "gamma": "mu"}
IN_STEP = {
    "no previous": ("dt*({rate})", {"previous value not added"}),
    "no step": ("{x}+({rate})", {"step size forgotten"}),
    "time": ("{x}+t*({rate})", {"time used for the step"}),
    "all in": ("({x}+({rate}))*dt", {"brackets misplaced"}),
}
ELSEWHERE = {
    "value": {"wrong value"},
    "no dollar": {"a reference lacks its $"},
    "extra dollar": {"a reference has a $ too many"},
    "one row": {"formula differs along the run"},
    "pasted": {"a number typed over a formula"},
    "unfilled": {"formula not filled"},
    "text": {"wrong value", "a number typed as text"},
    "empty": {"wrong value"},
    "circular": {"circular reference"},
}
TRUE_NAMES = {slip: row[-1] for slip, row in (IN_RATES | IN_STEP).items()} | ELSEWHERE
RIGHT = ("right", "exponential", "cut-off")


@dataclass(frozen=True)
class Plan:
    fact: str
    layout: str
    slip: str

    def rates(self):
        rates = ASKED[self.fact].model.equations()
        if self.slip not in IN_RATES:
            return rates
        pattern, new, _ = IN_RATES[self.slip]
        new = (lambda found: NEIGHBOUR[found[0]]) if new is None else new
        return {name: re.sub(pattern, new, rate) for name, rate in rates.items()}

    @property
    def possible(self):
        model = ASKED[self.fact].model
        if self.slip == "other cell":
            values = model.parameters()
            return any(values[a] != values[b] for a, b in NEIGHBOUR.items() if a in values)
        needs_cells = self.slip in ("no dollar", "text", "empty")
        if needs_cells and self.layout in ("typed", "names")[: 1 + (self.slip == "no dollar")]:
            return False
        return self.slip not in IN_RATES or self.rates() != model.equations()

    def is_named_by(self, verdict):
        names = TRUE_NAMES[self.slip]
        if self.layout == "typed" and self.slip == "other cell":
            names = {"wrong value"}
        return any(verdict.slip.startswith(name) for name in names)


class Builder:
    """Parameters from line 1, then the time, the variables and their working columns."""

    START, TIME = 3, 4

    def __init__(self, plan):
        self.plan, self.simulation = plan, ASKED[plan.fact]
        self.book = openpyxl.Workbook()
        self.book.active.title = "Answers"
        self.book.active.append(["id", "answer"])
        self.book.active.append(["student_id", "invented"])
        title = "Sheet1" if plan.layout == "untitled" else self.simulation.sheet
        self.sheet = self.book.create_sheet(title)
        self.step = (
            2 * self.simulation.step if plan.fact.startswith("6.1") else self.simulation.step
        )
        duration = min(self.simulation.duration, 400)
        self.last = self.START + round(duration / self.step)
        self.victim = list(self.simulation.model.parameters())[-3]
        self.cells = self._parameters()

    def address(self, position, line):
        row, column = (line, position) if self.plan.layout == "across" else (position, line)
        return f"{get_column_letter(column)}{row}"

    def _parameters(self):
        layout = self.plan.layout
        values = {"dt": self.step, **self.simulation.model.parameters()}
        wrong = {"value": round(1.3 * values[self.victim], 6), "text": "1 per day", "empty": None}
        values[self.victim] = wrong.get(self.plan.slip, values[self.victim])
        if layout == "typed":
            return {name: f"({x:g})" if x < 0 else f"{x:g}" for name, x in values.items()}
        sheet = self.book.create_sheet("My values") if layout == "elsewhere" else self.sheet
        cells = {}
        for position, (name, value) in enumerate(values.items(), start=self.START):
            sheet[self.address(position, 1)] = name
            sheet[self.address(position, 2)] = value
            fixed = re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", self.address(position, 2))
            cells[name] = f"'{sheet.title}'!{fixed}" if layout in ("elsewhere", "names") else fixed
            if layout == "names":
                self.book.defined_names[f"{name}_"] = DefinedName(f"{name}_", attr_text=cells[name])
                cells[name] = f"{name}_"
        if self.plan.slip == "no dollar":
            cells[self.victim] = cells[self.victim].replace("$", "")
        return cells

    def _formulas(self):
        """In the model's names: the variables' formulas, and the working columns'."""
        plan, rates, working = self.plan, self.plan.rates(), {}
        if plan.layout == "curves":
            curves = dict.fromkeys(c for rate in rates.values() for c in CURVE.findall(rate))
            for i, curve in enumerate(curves, start=1):
                working[f"mu{i}"] = curve
                rates = {name: rate.replace(curve, f"mu{i}") for name, rate in rates.items()}
        if plan.layout == "rates":
            working = {f"d{name}_": rate for name, rate in rates.items()}
            rates = {name: f"d{name}_" for name in rates}
        form = IN_STEP[plan.slip][0] if plan.slip in IN_STEP else "{x}+dt*({rate})"
        form = {
            "exponential": "{x}*EXP(dt*({rate})/{x})",
            "cut-off": f"IF({form}<0.001,0,{form})",
        }.get(plan.slip, f"MAX(0.001,{form})" if plan.layout == "floor" else form)
        steps = {name: form.format(x=name, rate=rate) for name, rate in rates.items()}
        return {"t": "t+dt", **steps}, working

    def build(self):
        steps, working = self._formulas()
        lines = {name: line for line, name in enumerate([*steps, *working], start=self.TIME)}
        cells = self.cells | {name: self.address(self.START, at) for name, at in lines.items()}
        for name, line in lines.items():
            header = f"{name[:-1]}/dt" if name.endswith("_") else name
            self.sheet[self.address(self.START - 1, line)] = header
            formula = "=" + NAME.sub(lambda n: cells.get(n[0], n[0]), (steps | working)[name])
            self._fill(formula, self.START + (name in steps), line)
        for line, value in enumerate((0, *self.simulation.starts[0]), start=self.TIME):
            self.sheet[self.address(self.START, line)] = value
        self._spoil(lines[self.simulation.model.variables[1]])
        return self.book

    def _fill(self, formula, first, line):
        translator = Translator(formula, self.address(first, line))
        for position in range(first, self.last + 1):
            place = self.address(position, line)
            self.sheet[place] = translator.translate_formula(place)

    def _spoil(self, line):
        start, first, second = (self.address(self.START + i, line) for i in range(3))
        formula = self.sheet[first].value
        match self.plan.slip:
            case "extra dollar":
                fixed = re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", start)
                self._fill(formula.replace(start, fixed, 1), self.START + 1, line)
            case "circular":
                self._fill(formula.replace(start, first, 1), self.START + 1, line)
            case "one row":
                self._fill(self.sheet[second].value + "*0.97", self.START + 2, line)
            case "pasted":
                self.sheet[self.address(self.START + 12, line)] = 0.77
            case "unfilled":
                for position in range(self.START + 7, self.last + 1):
                    self.sheet[self.address(position, line)] = None


def cure(builder, corrections):
    """Do as a student would: type what the report says, and fill it to the end of the run."""
    for correction in corrections:
        name, _, place = correction.address.rpartition("!")
        sheet = builder.book[name.strip("'")] if name else builder.sheet
        text, cell = correction.corrected, sheet[place]
        cell.value = text if text.startswith("=") else float(text)
        if correction.fill:
            at = (cell.column, cell.row) if correction.fill == "right" else (cell.row, cell.column)
            builder._fill(text, *at)


def recalculated(books, folder, kind="xlsx"):
    """The tables of each workbook, after one call of LibreOffice."""
    folder.mkdir()
    paths = [folder / f"{i}.xlsx" for i in range(len(books))]
    for book, path in zip(books, paths, strict=True):
        book.save(path)
    profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", kind, "--outdir", folder / "out", *paths]
    subprocess.run(["soffice", profile, *convert], check=True, capture_output=True)
    return [tables_of(folder / "out" / f"{path.stem}.{kind}") for path in paths]


def tables_of(path):
    [submission] = collect_one([InputFile(path.name, path)], {}).submissions
    return run_tables(submission).tables


def random_plans(random, count):
    # Where the start decides, one run earns only half.
    facts = [fact for fact, simulation in ASKED.items() if len(simulation.starts) == 1]
    slips = [*TRUE_NAMES, *RIGHT]
    plans = []
    while len(plans) < count:
        slip = slips[len(plans) % len(slips)]
        plan = Plan(random.choice(facts), random.choice(LAYOUTS), slip)
        if plan.possible:
            plans.append(plan)
    return plans
