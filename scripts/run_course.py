"""Run the course's code, to redraw its pictures and rewrite the output that it quotes.

    python scripts/run_course.py [LESSON ...]

A ```text block that follows a ```python block is what that code prints. The tests run the lessons
through this file too.
"""

import contextlib
import io
import linecache
import re
import sys
import tempfile
from pathlib import Path

COURSE = Path(__file__).resolve().parent.parent / "docs" / "course"
LESSONS = {int(page.name[0]): page for page in sorted(COURSE.glob("[0-9]-*.md"))}
ANSWERS = COURSE / "answers.md"
STEP = re.compile(r"```python\n(?P<code>.*?)```\n(?:\n```text\n(?P<quoted>.*?)```\n)?", re.DOTALL)
COLOURS = 64


def run(code: str, names: dict[str, object]) -> str:
    """What the code prints. Its source stays at hand, as in a notebook, for `rp.model` to read."""
    name = f"<course {hash(code)}>"
    linecache.cache[name] = (len(code), None, code.splitlines(keepends=True), name)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(code, name, "exec"), names)
    return "".join(f"{line.rstrip()}\n" for line in printed.getvalue().splitlines())


def replayed(text: str, names: dict[str, object]) -> str:
    """The text with each quotation as the code prints it now. What is timed is not quoted."""

    def step(found: re.Match[str]) -> str:
        printed = run(found["code"], names)
        is_quoted = printed and ".seconds" not in found["code"]
        return f"```python\n{found['code']}```\n" + f"\n```text\n{printed}```\n" * bool(is_quoted)

    return STEP.sub(step, text)


def answer_to(lesson: int) -> str:
    """The lesson's section of the answers."""
    return re.split(r"^(?=## )", ANSWERS.read_text(encoding="utf-8"), flags=re.MULTILINE)[lesson]


def refresh(lesson: int) -> None:
    from PIL import Image

    page, names, answer = LESSONS[lesson], dict[str, object](), answer_to(lesson)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        page.write_text(replayed(page.read_text(encoding="utf-8"), names), encoding="utf-8")
        answers = ANSWERS.read_text(encoding="utf-8").replace(answer, replayed(answer, names))
        ANSWERS.write_text(answers, encoding="utf-8")
        for picture in Path().glob("*.png"):
            with Image.open(picture) as image:
                small = image.convert("RGB").quantize(COLOURS, Image.Quantize.FASTOCTREE)
            small.save(COURSE / "images" / picture.name, optimize=True)


if __name__ == "__main__":
    for chosen in map(int, sys.argv[1:] or LESSONS):
        refresh(chosen)
