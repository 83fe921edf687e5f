"""The manual's commands work, what it names exists, and its generated pages are current."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import taxisim
from taxisim.config.models import SCENARIOS
from taxisim.config.problems import sections_in
from tools import reference
from tools.reference import commands, python

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FOR_USERS = [page for page in PAGES if page.name not in (*reference.PAGES, "code.md")]
BASH = shutil.which("bash")  # By its bare name, Windows would start that of its Linux subsystem.
FILE = re.compile(r"# (add to )?([\w-]+\.\w+)\n")
"""The first line of a block that the reader saves as a file, or adds to one."""


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def steps(page):
    """Blocks of shell and Python, and files. `make` runs these very tests."""
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
    return [
        (kind, code)
        for kind, code in blocks
        if FILE.match(code) or (kind in ("sh", "python") and not code.startswith("make "))
    ]


@pytest.mark.manual
@pytest.mark.parametrize("page", [page for page in PAGES if steps(page)], ids=name_of)
def test_a_page_can_be_followed_in_an_empty_folder(page, tmp_path):
    """Only the background may count on the checkout's configs."""
    if page.parent.name == "background":
        shutil.copytree(ROOT / "configs", tmp_path / "configs")
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for kind, code in steps(page):
        if file := FILE.match(code):
            with (tmp_path / file[2]).open("r+" if file[1] else "x+") as opened:
                opened.read()
                opened.write(code)
            continue
        (tmp_path / "example").write_text(code)
        command = [BASH, "-e", "example"] if kind == "sh" else [sys.executable, "example"]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        print(code, done.stdout, done.stderr, sep="\n")
        assert done.returncode == 0


@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.yaml")), ids=lambda p: p.name)
def test_an_example_config(path):
    runs = taxisim.sweep(taxisim.load(path, {"replicates": 1})).runs
    assert all(wait > 0 for wait in runs["mean_wait"].to_pylist())


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_leads_to_every_page():
    found = [ROOT / "README.md"]
    for page in found:
        links = re.findall(r"\]\(([\w./-]+\.md)", page.read_text("utf-8"))
        found += {(page.parent / link).resolve() for link in links} - set(found)
    assert set(PAGES) == set(found)


def keys_of(section, prefix=""):
    for name, field in section.model_fields.items():
        yield prefix + name
        for inner in sections_in(field.annotation):
            yield from keys_of(inner, f"{prefix}{name}.")


@pytest.mark.parametrize("page", FOR_USERS, ids=name_of)
def test_the_keys_flags_and_functions_on_a_page_exist_and_are_public(page):
    text = page.read_text("utf-8")
    keys = {key for scenario in SCENARIOS.values() for key in keys_of(scenario)}
    named = re.findall(r"`(\w+\.[\w.]+)[`:=]", text)
    named = {key for key in named if key.split(".")[0] in keys}
    assert {
        key for key in named - keys if not re.search(r"\.(csv|txt|yaml|parquet)$", key)
    } == set()

    options = [option for _, command in commands.commands() for option in command.params]
    flags = {flag for option in options for flag in (*option.opts, *option.secondary_opts)}
    assert set(re.findall(r"`(--[\w-]+)", text)) - flags <= {"--data", "--only"}

    entry_point = "taxisim.controllers"
    assert set(re.findall(r"\btaxisim(?:\.\w+)+", text)) - {entry_point} <= set(python.public())


def test_the_pages_that_the_code_names_exist():
    sources = [ROOT / "Makefile"]
    for package in ("taxisim", "experiments", "tools", "tests"):
        sources += (ROOT / package).rglob("*.py")
    named = {
        name for s in sources for name in re.findall(r"docs/[\w/-]+\.md", s.read_text("utf-8"))
    }
    assert named
    assert named <= set(map(name_of, PAGES))


@pytest.mark.parametrize("path", reference.WRITERS, ids=name_of)
def test_a_generated_page_is_current(path):
    """So is the README's table. The schema is left out, as its layout is pydantic's."""
    assert path.read_text("utf-8") == reference.WRITERS[path](), "Run `make docs`."


def test_every_command_and_option_has_its_help():
    for name, command in commands.commands():
        assert command.help, name
        assert [option.name for option in commands.shown(command) if not option.help] == [], name
