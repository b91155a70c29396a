"""The one exception family for mistakes that a user can mend."""

from collections.abc import Mapping


class InputError(ValueError):
    """A problem with the data or the settings, and its remedy.

    Both are whole sentences that suit a page and a terminal alike. `setting` names the setting
    that mends it: the command line turns it into the option to give.
    """

    def __init__(self, problem: str, remedy: str, *, setting: str | None = None) -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy
        self.setting = setting

    def __str__(self) -> str:
        return f"{self.problem} {self.remedy}"


class AmbiguityError(InputError):
    """The data can be read in several ways, and only the user knows which is right.

    `choices` maps each value that `setting` may take to the words that a picker shows for it.
    """

    def __init__(
        self, problem: str, remedy: str, *, setting: str, choices: Mapping[str, str]
    ) -> None:
        super().__init__(problem, remedy, setting=setting)
        self.choices = dict(choices)
