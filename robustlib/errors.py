"""The one exception and the one warning that the library raises about its input."""


class RobustlibError(ValueError):
    """Input or settings that cannot work. The message names the cause and, where there is one, the remedy."""


class RobustlibWarning(UserWarning):
    """Input that can be used, but will give worse results than the user may expect."""
