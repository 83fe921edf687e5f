"""`make docs`. It ends with the length of the manual."""

from tools.reference import PAGES, ROOT, WRITERS, config

for path, page in (WRITERS | {ROOT / "docs" / "config.schema.json": config.schema}).items():
    path.write_text(page(), encoding="utf-8")

words = {True: 0, False: 0}
for path in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
    words[path.name in PAGES] += len(path.read_text("utf-8").split())
print(f"The manual has {words[False]:,} written words, and {words[True]:,} generated.")
