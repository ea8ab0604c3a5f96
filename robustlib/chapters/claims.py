"""Forms of claim that several chapters make. Each also takes the keyword options of `Claim`."""

from collections.abc import Sequence
from typing import Any

from robustlib.experiments.claims import Claim, reduces, reduction
from robustlib.experiments.conditions import Selection


def fewer_errors(a: str, b: str, statement: str, **options: Any) -> Claim:
    """A beats B, with the size in per cent, which carries over between tasks better than points do."""
    return reduces(a, b, 0, strict=True, statement=statement, **options)


def gains_more(statement: str, sides: Sequence[Selection], **options: Any) -> Claim:
    """The first of two changes gains more points. `sides` are before and after it, and then the other."""

    def lead(old_a: Any, new_a: Any, old_b: Any, new_b: Any) -> Any:
        return (old_a - new_a) - (old_b - new_b)

    return Claim(statement, sides, lead, low=0, strict=True, unit="points more", **options)


def removes_more(statement: str, sides: Sequence[Selection], **options: Any) -> Claim:
    """The first of two systems removes a larger share of errors. In `sides`, its baseline follows each."""

    def lead(new_a: Any, old_a: Any, new_b: Any, old_b: Any) -> Any:
        return reduction(new_a, old_a) - reduction(new_b, old_b)

    return Claim(statement, sides, lead, low=0, strict=True, unit="more removed per 100 errors", **options)
