"""Runs each page's ```sh blocks in one shell, in a scratch folder with a copy of schedules/, and follows its links.

A block after a line <!-- file: NAME --> is written to that file instead.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

BLOCK = re.compile(
    r"^(?:[ ]*<!-- file: (?P<file>.+?) -->\n\s*?)?(?P<fence>[ ]*```+)(?P<language>\w*)\n(?P<text>.*?)^(?P=fence)$",
    re.MULTILINE | re.DOTALL,
)


def script_of(page):
    text = page.read_text()
    steps = []
    for block in BLOCK.finditer(text):
        body = textwrap.dedent(block["text"])
        line = text.count("\n", 0, block.start("text"))
        if block["file"]:
            name = shlex.quote(block["file"])
            steps.append(f'mkdir -p "$(dirname {name})"; printf %s {shlex.quote(body)} >{name}')
        elif block["language"] == "sh":
            steps.append(f"echo '== {page}:{line}'\n{body}")
    return "\n".join(["""trap 'echo "status $? from: $BASH_COMMAND"' ERR""", *steps])


def failures(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text()))
    for link in re.findall(r"\]\(([^):#]+)(?:#[^)]*)?\)", prose):
        if not (page.parent / link).exists():
            yield f"{page}: the link to {link} leads nowhere"
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree("schedules", Path(folder, "schedules"))
        done = subprocess.run(
            ["bash", "-ec", script_of(page)],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
    if done.returncode != 0:
        yield f"{page}: a command failed\n" + "\n".join(done.stdout.splitlines()[-40:])


sys.exit("\n".join(failure for name in sys.argv[1:] for failure in failures(Path(name))) or 0)
