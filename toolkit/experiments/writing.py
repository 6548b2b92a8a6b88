"""A study's results for a terminal, Markdown, LaTeX and CSV. A user's text stays text in each."""

import re
from typing import Any

from rich.console import Group
from rich.text import Text

from routeproof.bridge.tables import table, visible
from routeproof.experiments.folder import TABLES
from routeproof.experiments.results import Experiment
from routeproof.experiments.wording import Table, overview, tables
from routeproof.instances.files import write_bytes, write_text
from routeproof.instances.sheets.csv_files import format_csv

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after a line's end they would be its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
}


def write_tables(found: Experiment) -> None:
    for name in TABLES:
        if getattr(found, name):
            write_bytes(found.folder / f"{name}.csv", format_csv([found.page(name)]))
    write_text(found.folder / "summary.md", as_markdown(found))
    write_text(found.folder / "summary.tex", as_latex(found))
    found.save(found.folder / "summary.json")


def for_terminal(found: Experiment) -> Group:
    parts: list[Any] = [_line(found.design.study.name, "bold"), *map(_line, overview(found))]
    for each in tables(found, in_full=False):
        parts += [Text(), _line(each.title), table(*each[1:3], text=each.headers[: each.wordy])]
    parts += [Text()] * bool(found.findings) + [_line(line, "bold") for line in found.findings]
    parts += [Text(), *(_line(f"Note: {note}", "yellow") for note in found.notes)]
    if found.interrupted:
        return Group(*parts, Text(f"The runs are in {found.folder}. Run it again to resume."))
    return Group(*parts, Text(f"The runs, tables and plots are in {found.folder}."))


def _line(text: str, style: str = "") -> Text:
    return Text(visible(text), style=style)


def as_markdown(found: Experiment) -> str:
    blocks = [f"# {_markdown(found.design.study.name)}", *map(_markdown, overview(found))]
    if remarks := [*found.findings, *(f"Note: {note}" for note in found.notes)]:
        blocks.append("\n".join(f"- {_markdown(line)}" for line in remarks))
    for each in tables(found, in_full=True):
        rule = ["---"] * each.wordy + ["---:"] * (len(each.headers) - each.wordy)
        head, *body = ([*map(_markdown, row)] for row in (each.headers, *each.rows))
        grid = "\n".join(f"| {' | '.join(row)} |" for row in (head, rule, *body))
        blocks += [_markdown(each.title), grid]
    return "\n\n".join(blocks) + "\n"


def _markdown(text: str) -> str:
    text = re.sub(r"[\\`*_\[\]<>|#&~$]", r"\\\g<0>", visible(" ".join(text.split())))
    return re.sub(r"^(\d+(?=[.)] )|(?=[-+] ))", r"\1\\", text)  # or it would begin a list


def as_latex(found: Experiment) -> str:
    """Tables to include in a paper, with the findings above them."""
    lines = [*overview(found), *found.findings, *found.notes]
    blocks = [r"% Needs \usepackage{booktabs}.", *map(_latex, lines)]
    return "\n\n".join([*blocks, *map(_latex_table, tables(found, in_full=True))]) + "\n"


def _latex_table(each: Table) -> str:
    columns = "l" * each.wordy + "r" * (len(each.headers) - each.wordy)
    head, *body = (" & ".join(map(_latex, row)) + r" \\" for row in (each.headers, *each.rows))
    lines = [r"\begin{table}", r"\centering\small", rf"\caption{{{_latex(each.title)}}}"]
    lines += [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", head, r"\midrule", *body]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table}"])


def _latex(text: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in visible(" ".join(text.split())))
