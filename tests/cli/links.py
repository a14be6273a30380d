"""Prints what is wrong with the links of the manual in the folder given, a line for each fault."""

import re
import sys
from pathlib import Path


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page):
    """The headings, spelt as GitHub spells them in links."""
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading).replace(" ", "-").lower() for heading in headings}


root = Path(sys.argv[1]).resolve()
pages = sorted(root.glob("docs/*.md"))
reached = set()

for page in [root / "README.md", *pages]:
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = (page.parent / path).resolve() if path else page
        if target != page:
            reached.add(target)

        if not target.exists():
            print(f"{page.name}: no file for {link}")
        elif anchor and anchor not in anchors(target):
            print(f"{page.name}: no heading for {link}")

for page in pages:
    if page not in reached:
        print(f"{page.name}: nothing links to it")
