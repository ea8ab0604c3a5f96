"""The methods by their lower-case names, with what each must be fitted to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import robustlib

Data = Literal["nothing", "clean", "noise", "unpaired", "transcribed", "stereo", "prototypes"]


@dataclass(frozen=True)
class Entry:
    """One named method.

    Attributes
    ----------
    class_name : str
        Its class among robustlib's public names.
    data : str
        What its ``fit`` takes. "prototypes" is stereo speech from several environments.
    options : mapping
        The settings that make the class this variant.
    ready : bool
        Whether it works without being fitted.
    """

    class_name: str
    data: Data
    options: Mapping[str, Any] = field(default_factory=dict)
    ready: bool = False

    def create(self, **settings: Any) -> Any:
        """The method, not yet fitted."""
        return getattr(robustlib, self.class_name)(**{**self.options, **settings})


METHODS = {
    "sdcn": Entry("SDCN", "stereo"),
    "bsdcn": Entry("BSDCN", "unpaired"),
}
