"""Takes commands and examples from the manual's pages, and checks what they print."""

import re
import shlex

from support.interpreters import ROOT

PAGES = ["README.md", "CONTRIBUTING.md", *sorted(f"docs/{each.name}" for each in ROOT.glob("docs/*.md"))]


def page(name):
    return (ROOT / name).read_text("utf-8")


def code_blocks(text, language):
    return re.findall(rf"^```{language}(?: \S+)?\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def steps(block, prompt):
    """Return each line that is typed, with the text shown after it."""
    found = [each.partition("\n")[::2] for each in ("\n" + block).split(f"\n{prompt} ")[1:]]
    assert found
    return found


def assert_shown(shown, printed):
    """The page's lines must all be printed, in their order. `...` stands for anything."""
    lines = iter(printed.splitlines() if isinstance(printed, str) else printed)
    for wanted in shown.splitlines():
        pattern = re.escape(wanted).replace(re.escape("..."), ".*")
        assert wanted == "..." or any(re.fullmatch(pattern, line) for line in lines), (wanted, printed)


def run_commands(rtdkit, block):
    for command, shown in steps(block, "$"):
        done = rtdkit(*shlex.split(command.removeprefix("rtdkit ")))
        assert done.status == 0, done.err
        assert_shown(shown, done.out + done.err)


def type_lines(bench, block, wait_s):
    for line, shown in steps(block, ">"):
        assert_shown(shown, bench.ask(line).splitlines() + bench.run(wait_s))
