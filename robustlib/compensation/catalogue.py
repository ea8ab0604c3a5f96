"""The methods by their lower-case names, with what each is fitted to. No method is imported until used."""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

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
        Its module in `robustlib.compensation`, and its class.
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

        module, name = self.place.split(".")
        method = getattr(importlib.import_module(f"robustlib.compensation.{module}"), name)
        mixing = {"n_best": 3, "effective_frames": EFFECTIVE_FRAMES} if self.interpolated else {}
        return method(**{**mixing, **self.options, **settings})


_PRIOR = {"prior_frames": 25.0}  # about one word; chosen on the development talkers of Speech Commands
METHODS = {
    "sdcn": Entry("sdcn.SDCN", "stereo"),
    "bsdcn": Entry("bsdcn.BSDCN", "unpaired"),
    "fcdcn": Entry("fcdcn.FCDCN", "stereo"),
    "mfcdcn": Entry("mfcdcn.MFCDCN", "prototypes"),
    "imfcdcn": Entry("mfcdcn.MFCDCN", "prototypes", interpolated=True),
    "pdcn": Entry("pdcn.PDCN", "prototypes"),
    "ipdcn": Entry("pdcn.PDCN", "prototypes", interpolated=True),
    "spdcn": Entry("pdcn.PDCN", "prototypes", {"by_snr": True}),
    "ispdcn": Entry("pdcn.PDCN", "prototypes", {"by_snr": True}, interpolated=True),
    "dcca": Entry("dcca.DCCA", "prototypes"),
    "dcca2": Entry("dcca.DCCA", "prototypes", {"adapt_variances": False}),
    "bwca": Entry("bwca.BWCA", "transcribed"),
    "pof": Entry("pof.POF", "stereo"),
    "multi-pof": Entry("multi_pof.MultiPOF", "prototypes"),
    "splice": Entry("splice.SPLICE", "stereo"),
    "heq-fc": Entry("heq_fc.HEQFC", "clean"),
    "heq-ma": Entry("heq_ma.HEQMA", "clean", ready=True, careful={**_PRIOR, "quietest": True}),
    "band-heq-ma": Entry("heq_bands.BandHEQMA", "nothing", ready=True, careful=_PRIOR),
    "mllr": Entry("mllr.MLLR", "transcribed", ready=True),
    "pmc": Entry("pmc.PMC", "noise"),
    "cdcn": Entry("cdcn.CDCN", "clean", ready=True, careful=_PRIOR),
    "vts": Entry("vts.VTS", "nothing", ready=True, careful=_PRIOR),
    "committee": Entry("committee.Committee", "nothing", ready=True, careful=_PRIOR),
}


def find_method(name: str) -> Entry:
    """The entry of a method, whatever the case of its name."""
    if name.lower() not in METHODS:
        raise RobustlibError(f"there is no method {name!r}: choose from {', '.join(METHODS)}")
    return METHODS[name.lower()]
