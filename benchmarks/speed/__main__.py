"""The speed benchmark: `make bench`, or `python -m benchmarks.speed SECTION...` for some of it."""

import sys

from benchmarks.speed import sections

if __name__ == "__main__":
    for name in sys.argv[1:] or sections.SECTIONS:
        if name not in sections.SECTIONS:
            sys.exit(f"There is no section {name!r}. The sections are: {', '.join(sections.SECTIONS)}.")
        print(f"\n{name}\n\n| Work | Time | Peak memory | Remarks |\n|---|---|---|---|")
        for row in sections.SECTIONS[name]():
            print("|", " | ".join(row), "|", flush=True)
