"""Settings that Prefect reads from the environment when it is imported."""

import os

_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",  # the default 20 is often too few
}
_LOOPBACK = "127.0.0.1"


def prepare_environment() -> None:
    """A value that the user has set stands."""
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    # An office proxy cannot reach a server on this machine's loopback.
    if {"http_proxy", "https_proxy", "all_proxy"} & {name.lower() for name in os.environ}:
        direct = os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")
        if direct != "*" and _LOOPBACK not in direct:
            os.environ["no_proxy"] = f"{direct},{_LOOPBACK}".lstrip(",")
