"""What the ribbon asks the user. Python keeps nothing, so each question carries the answers so far."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

# Excel's input box fails on a longer prompt, and a message box cuts off the end of a longer text.
LONGEST_PROMPT, LONGEST_OFFER = 255, 1000
MORE = "0"
"""What the user types for a list's next page."""
_MORE_LINE = f"{MORE}  more..."
_LONGEST_CHOICE = 44


class Answers(NamedTuple):
    sheet: str = ""
    date: str = ""
    options: str = ""
    topic: str = ""
    """Which list the user was last asked to choose from."""
    page: str = ""
    choice: str = ""
    """What they typed there."""
    earlier: str = ""
    """The file that a morning note sets this one against, or the history that it is added to."""
    earlier_date: str = ""

    def under(self, options: str, topic: str = "") -> Answers:
        return self._replace(options=options, topic=topic, page="", choice="")


class Question(NamedTuple):
    offer: str
    """Unless it is blank, the user must first say yes to this."""
    prompt: str
    default: str
    field: str
    """The one of `answers` that the user's reply replaces."""
    answers: Answers

    def row(self) -> list[str | int]:
        """As vba/Questions.cls reads it."""
        return [self.offer, self.prompt, self.default, Answers._fields.index(self.field), *self.answers]


def chosen(
    title: str, choices: Sequence[str], answers: Answers, offer: str = "", default: str = ""
) -> int | Question:
    """The position of the choice that the user has made, or else the question, with as many as fit."""
    typed = answers.choice.strip()
    if typed.isdecimal() and 1 <= int(typed) <= len(choices):
        return int(typed) - 1
    pages = _pages(f"{title} Type its number.", choices)
    page = (int(answers.page or 0) + (typed == MORE)) % len(pages)
    is_first = answers.page == ""
    return Question(
        offer if is_first else "", pages[page], default, "choice", answers._replace(page=str(page))
    )


def cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else textwrap.shorten(text, longest, placeholder=" ...")


def _pages(title: str, choices: Sequence[str]) -> list[str]:
    pages = [[title]]
    for number, choice in enumerate(choices, 1):
        line = f"{number}  {' '.join(choice.split())[:_LONGEST_CHOICE]}"
        if len("\n".join([*pages[-1], line, _MORE_LINE])) > LONGEST_PROMPT:
            pages.append([title])
        pages[-1].append(line)
    ending = [_MORE_LINE] if len(pages) > 1 else []
    return ["\n".join([*lines, *ending]) for lines in pages]
