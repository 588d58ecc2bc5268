"""The steps that no case takes, in words. Nothing here is escaped."""

from aa_cp.antialignment.untaken import Untaken, UntakenStep
from aa_cp.text import counted

MOST_NAMED = 3


def what(step: UntakenStep) -> str:
    return "ending" if step.activity is None else f"'{step.activity}'"


def where(step: UntakenStep) -> str:
    names = [f"'{name}'" for name in step.after if name is not None]
    if names[MOST_NAMED + 1 :]:
        names[MOST_NAMED:] = [counted(len(names) - MOST_NAMED, "other")]
    after = " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
    return " or ".join(filter(None, ["at the start" if None in step.after else "", after and f"right after {after}"]))


def sentence(step: UntakenStep, found: Untaken) -> str:
    least = "" if found.complete else "at least "
    return f"{what(step)} {where(step)}: allowed to {least}{counted(step.cases, 'case')}, taken by none"


def remarks(found: Untaken) -> list[str]:
    """What a reader must know to take the list for what it is."""
    if found.fitting_cases is None:
        return [
            "The search for untaken steps was cut short. Those listed are allowed and never taken, but more cases may "
            "pass them by, and others may be missing."
        ]
    if unfit := found.cases - found.fitting_cases:
        return [
            f"{unfit:,} of {counted(found.cases, 'case')} {'does' if unfit == 1 else 'do'} not fit. Such a case passes "
            "steps by only until it leaves the model, but all that it does counts as taken."
        ]
    return []
