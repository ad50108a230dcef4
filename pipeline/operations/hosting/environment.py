"""Settings that Prefect reads from the environment when it is imported."""

import os

_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",  # the default 20 is often too few
}
_LOOPBACK = "127.0.0.1"


def prepare_environment() -> None:
    """Set our defaults for Prefect. A value that the user has set stands."""
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    _exempt_loopback_from_proxy()


def _exempt_loopback_from_proxy() -> None:
    """Add this machine to no_proxy, since an office proxy cannot reach a server on its loopback."""
    has_proxy = any(name.lower() in ("http_proxy", "https_proxy", "all_proxy") for name in os.environ)
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")
    if has_proxy and exempt != "*" and _LOOPBACK not in exempt:
        os.environ["no_proxy"] = f"{exempt},{_LOOPBACK}".lstrip(",")
