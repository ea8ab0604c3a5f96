"""The methods by their lower-case names, with what each is fitted to. No method is imported until used."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import robustlib
from robustlib.errors import RobustlibError

Data = Literal["nothing", "clean", "noise", "unpaired", "transcribed", "stereo", "prototypes"]

NEEDS: dict[Data, str] = {
    "nothing": "nothing",
    "clean": "clean speech",
    "noise": "a noise sample",
    "unpaired": "any clean speech",
    "transcribed": "transcripts",
    "stereo": "stereo pairs",
    "prototypes": "stereo pairs",
}


@dataclass(frozen=True)
class Entry:
    """One named method.

    Attributes
    ----------
    place : str
        The name of its class, as `robustlib` offers it.
    data : str
        What its ``fit`` takes. "prototypes" is stereo speech from one or more environments.
    options : mapping
        The settings that make the class this variant.
    interpolated : bool
        Whether it mixes the three likeliest environments, with the book's tempered weights.
    ready : bool
        Whether it also works without being fitted.
    careful : mapping
        The settings that a ready method gets when a user names it, which make it safe on a single word.
    """

    place: str
    data: Data
    options: Mapping[str, Any] = field(default_factory=dict)
    interpolated: bool = False
    ready: bool = False
    careful: Mapping[str, Any] = field(default_factory=dict)

    def create(self, **settings: Any) -> Any:
        """The method, not yet fitted."""
        from robustlib.compensation.selection import EFFECTIVE_FRAMES

        method = getattr(robustlib, self.place)
        mixing = {"n_best": 3, "effective_frames": EFFECTIVE_FRAMES} if self.interpolated else {}
        return method(**{**mixing, **self.options, **settings})


_PRIOR = {"prior_frames": 25.0}  # about one word; chosen on the development talkers of Speech Commands
METHODS = {
    "sdcn": Entry("SDCN", "stereo"),
    "bsdcn": Entry("BSDCN", "unpaired"),
    "fcdcn": Entry("FCDCN", "stereo"),
    "mfcdcn": Entry("MFCDCN", "prototypes"),
    "imfcdcn": Entry("MFCDCN", "prototypes", interpolated=True),
    "pdcn": Entry("PDCN", "prototypes"),
    "ipdcn": Entry("PDCN", "prototypes", interpolated=True),
    "spdcn": Entry("PDCN", "prototypes", {"by_snr": True}),
    "ispdcn": Entry("PDCN", "prototypes", {"by_snr": True}, interpolated=True),
    "dcca": Entry("DCCA", "prototypes"),
    "dcca2": Entry("DCCA", "prototypes", {"adapt_variances": False}),
    "bwca": Entry("BWCA", "transcribed"),
    "pof": Entry("POF", "stereo"),
    "multi-pof": Entry("MultiPOF", "prototypes"),
    "splice": Entry("SPLICE", "stereo"),
    "heq-fc": Entry("HEQFC", "clean"),
    "heq-ma": Entry("HEQMA", "clean", ready=True, careful={**_PRIOR, "quietest": True}),
    "band-heq-ma": Entry("BandHEQMA", "nothing", ready=True, careful=_PRIOR),
    "mllr": Entry("MLLR", "transcribed", ready=True),
    "pmc": Entry("PMC", "noise"),
    "cdcn": Entry("CDCN", "clean", ready=True, careful=_PRIOR),
    "vts": Entry("VTS", "nothing", ready=True, careful=_PRIOR),
    "committee": Entry("Committee", "nothing", ready=True, careful=_PRIOR),
}


def find_method(name: str) -> Entry:
    """The entry of a method, whatever the case of its name."""
    if name.lower() not in METHODS:
        raise RobustlibError(f"there is no method {name!r}: choose from {', '.join(METHODS)}")
    return METHODS[name.lower()]
