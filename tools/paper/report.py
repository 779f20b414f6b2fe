"""A section's tables and verdicts as Markdown, and their place in the manual."""

import re
from dataclasses import dataclass, field


@dataclass
class Report:
    blocks: list[str] = field(default_factory=list)
    checks: int = 0
    misses: list[str] = field(default_factory=list)

    def table(self, header: list[str], rows: list[list[str]]) -> None:
        widths = [max(len(row[i]) for row in [header, *rows]) for i in range(len(header))]
        lines = [header, ["-" * width for width in widths], *rows]
        self.blocks.append("\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines))

    def check(self, met: bool, miss: str) -> str:
        """Records a target; `miss` says what went wrong, and why. Returns the mark for its cell."""
        self.checks += 1
        if not met:
            self.misses.append(miss)
        return "" if met else " MISS"

    def __str__(self) -> str:
        verdict = [f"Targets met: {self.checks - len(self.misses)} of {self.checks}."] if self.checks else []
        misses = ["\n".join(f"- MISS: {miss}" for miss in self.misses)] if self.misses else []
        return "\n\n".join(self.blocks + verdict + misses)


def rewrite(manual: str, name: str, report: Report) -> str:
    """Replaces what stands between a section's two marks."""
    begin, end = f"<!-- tools/validate {name} -->", "<!-- end -->"
    pattern = f"{re.escape(begin)}.*?{re.escape(end)}"
    text, found = re.subn(pattern, lambda _: f"{begin}\n\n{report}\n\n{end}", manual, flags=re.DOTALL)
    if found != 1:
        raise SystemExit(f"the manual must have the mark {begin} once, followed by {end}")
    return text
