"""Plans and reports: the command's JSON objects as dictionaries that also print well."""

import html
from typing import Any


class Plan(dict[str, Any]):
    """An order's size and strength, with the fields of `strandpack plan --json`. `print` gives it in words."""

    def __init__(self, fields: dict[str, Any], text: str = "") -> None:
        super().__init__(fields)
        self._text = text

    def __str__(self) -> str:
        return self._text or repr(self)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        """What a notebook shows."""
        printer.text(str(self))


class Report(dict[str, Any]):
    """What some reads hold, with the fields of `strandpack inspect --json`.

    `print` gives it in words, and a notebook shows its page.
    """

    def __init__(self, fields: dict[str, Any], text: str, page: str) -> None:
        super().__init__(fields)
        self._text, self._page = text, page

    def __str__(self) -> str:
        return self._text

    def to_html(self) -> str:
        """One self-contained page with plots."""
        return self._page

    def _repr_html_(self) -> str:
        # In a frame, the page's styles leave the notebook's alone.
        size = "width:100%;height:720px;border:0"
        return f'<iframe sandbox title="strandpack report" style="{size}" srcdoc="{html.escape(self._page)}"></iframe>'


class Strands(list[str]):
    """The oligos to order, primers included. `plan` has the archive's id, size, strength and primers."""

    plan: Plan
