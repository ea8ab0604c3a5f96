"""The book's simulated environments, by name (chapter 1).

The spread follows the microphones of Liu 1994, Table 3-1: desktop, stand, lapel and telephone. The list was
fixed before any method was compared on it.
"""

import functools
import math
from typing import NamedTuple

from robustlib.downloads import manifest_digest
from robustlib.environments.channels import load_chain
from robustlib.environments.environment import Environment
from robustlib.environments.noises import load_noise
from robustlib.errors import RobustlibError


class Recipe(NamedTuple):
    """What an environment is made of: names from `CHANNELS` and `NOISES`, and the SNR in dB."""

    channel: str | None
    noise: str | None
    snr: float


_PROTOTYPES = {
    "clean": Recipe(None, None, math.inf),
    "desktop": Recipe("shure_510c", "exercise_bike", 20),
    "office": Recipe("small_room", "street", 15),
    "cafe": Recipe("doremi", "restaurant", 15),
    "stand": Recipe("oktava_ml19", "babble", 20),
    "telephone": Recipe("telephone", "white", 25),
    "speakerphone": Recipe("small_room+speakerphone", "pink", 20),
    "cordless": Recipe("cordless", "fan", 25),
    "lapel": Recipe("lapel", "pink", 25),
    "studio": Recipe("ev_re20", "pink", 30),
    "handheld": Recipe("astatic_77", "white", 20),
    "laptop": Recipe("small_room+astatic_77", "fan", 15),
    "gym": Recipe("sony_c37", "exercise_bike", 12),
    "kitchen": Recipe("sony_c37", "dishes", 18),
    "kiosk": Recipe("ev_re20", "street", 10),
    "meeting": Recipe("medium_room", "babble", 25),
}
_UNSEEN = {
    "porch": Recipe("stc_4035", "rain", 18),
    "carriage": Recipe("rca_pb90", "train", 10),
    "building_site": Recipe("reslo_sr1", "construction", 15),
    "intercom": Recipe("intercom", "helicopter", 20),
}

RECIPES = _PROTOTYPES | _UNSEEN
#: The sixteen environments that a method may be trained on, "clean" first.
PROTOTYPES = tuple(_PROTOTYPES)
#: The prototypes over which results are pooled.
TEST_ENVIRONMENTS = ("desktop", "office", "cafe", "stand", "telephone", "speakerphone")
#: Environments that share neither a channel nor a noise with any prototype.
UNSEEN = tuple(_UNSEEN)
#: The prototypes that pass nothing above about 3.7 kHz.
TELEPHONE_ENVIRONMENTS = ("telephone", "speakerphone", "cordless")


def environment(
    name: str | None = None,
    *,
    channel: str | None = None,
    noise: str | None = None,
    snr: float | None = None,
    synthetic: bool = False,
) -> Environment:
    """An environment of the catalogue, or a new one made from the catalogue's parts.

    Parameters
    ----------
    name : str, optional
        One of `PROTOTYPES` or `UNSEEN`. The options below replace its parts.
    channel : str, optional
        One of `robustlib.environments.channels.CHANNELS`, or several joined by "+".
    noise : str, optional
        One of `robustlib.environments.noises.NOISES`.
    snr : float, optional
        In dB. Infinity leaves the noise out.
    synthetic : bool
        Use generated stand-ins for the recordings. With no network that happens anyway, with a warning, and
        the result's ``.synthetic`` says so.

    Examples
    --------
    >>> environment("telephone").snr
    25.0
    >>> environment(noise="pink", snr=10).name
    'pink 10 dB'
    """
    if name is not None and name not in RECIPES:
        raise RobustlibError(
            f"there is no environment {name!r}: choose from {', '.join(RECIPES)}; "
            "or make one, as in environment(noise='rain', snr=10)"
        )
    base = RECIPES[name or "clean"]
    if noise is not None and snr is None and base.noise is None:
        raise RobustlibError(f"noise={noise!r} needs a level: give snr in dB")
    snr = base.snr if snr is None else snr
    recipe = Recipe(channel or base.channel, None if snr == math.inf else noise or base.noise, snr)
    return _build((name or "clean") if recipe == base else _describe(recipe), recipe, synthetic)


def _describe(recipe: Recipe) -> str:
    parts = [recipe.channel, recipe.noise and f"{recipe.noise} {recipe.snr:g} dB"]
    return ", ".join(filter(None, parts)) or "clean"


@functools.lru_cache(maxsize=48)
def _build(name: str, recipe: Recipe, synthetic: bool) -> Environment:
    h, h_stands_in = load_chain(recipe.channel, synthetic) if recipe.channel else (None, ())
    n, n_stands_in = load_noise(recipe.noise, synthetic=synthetic) if recipe.noise else (None, False)
    stand_ins = (*h_stands_in, n_stands_in)
    made = Environment(name=name, impulse_response=h, noise=n, snr=recipe.snr, synthetic=any(stand_ins))
    return made._known_as(
        environment, name, recipe.channel, recipe.noise, made.snr, stand_ins, manifest_digest()
    )
