"""Why pip failed, in a sentence with the remedy.

start.py runs this file before anything is installed, so it imports nothing of linkcalc's.
"""

import platform
import re
import sys
import sysconfig

# The first that fits. Without a network pip also says that it found no distribution.
_CAUSES = (
    (r"No space left|not enough space", "The disk is full. Free about 1 GB, and try again."),
    (
        r"CERTIFICATE_VERIFY_FAILED|SSLError",
        "The connection's certificate is not trusted, as happens behind a company's proxy. Ask "
        "your IT service how pip should reach its packages.",
    ),
    (
        r"ProxyError|NewConnectionError|ConnectTimeout|ReadTimeout|connection broken|407 Proxy",
        "The packages cannot be reached. Check the network or the proxy, and try again.",
    ),
    (
        r"Long Path|WinError 206|name too long",
        "The folder's path is too long. Move the folder nearer to the top of the drive.",
    ),
    (
        r"Permission denied|Access is denied|WinError (5|32)\b|Read-only file",
        "A file cannot be written. Close any other linkcalc, or move this folder into your own "
        "documents.",
    ),
    (
        r"ensurepip",
        "This Python cannot make an environment. Install its venv package (python3-venv), or take "
        "Python from python.org.",
    ),
)
_NO_WHEEL = re.compile(
    r"(?:No matching distribution found for|Failed building wheel for|Failed to build) '?([\w.-]+)"
)


def cause_of(output: str) -> str:
    for pattern, cause in _CAUSES:
        if re.search(pattern, output):
            return cause
    if not (package := _NO_WHEEL.search(output)):
        return "The reason is in pip's own message."
    system = sysconfig.get_platform()
    remedy = "Install the previous version of Python, 64-bit, from python.org, and use that."
    if sys.platform == "win32" and system != "win-amd64":
        remedy = "Install the 'Windows installer (64-bit)' of python.org, which also runs on ARM."
    return (
        f"No ready-made package (wheel) of {package[1]} was found for Python "
        f"{platform.python_version()} on {system}. {remedy}"
    )
