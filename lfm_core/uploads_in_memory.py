"""Keep uploads off the disk, and notice if a later release of the web server no longer allows that.

Streamlit receives uploads through Starlette, which writes any of over 1 MB to a temporary file. Neither has
a documented setting for this, so an attribute of Starlette's is changed, and then tried with a dummy upload.
"""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

# Above the largest upload that .streamlit/config.toml allows.
MEMORY_LIMIT_BYTES = 200 * 2**20
TRIAL_BYTES = 2 * 2**20
WARNING = (
    "Uploads of over 1 MB may pass through a temporary file on this machine's disk, because the installed "
    "version of Starlette lacks the setting that keeps them in memory. Before you upload a patient's data, "
    "install HPT Explorer again in a new environment, which brings the tested version."
)


@cache
def keep_uploads_in_memory() -> bool:
    """Raise the size up to which uploads stay in memory, and return whether that has its effect."""
    try:
        from starlette.formparsers import MultiPartParser

        MultiPartParser.spool_max_size = max(MultiPartParser.spool_max_size, MEMORY_LIMIT_BYTES)
        # In a thread of its own, since the caller's may already run an event loop.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, _trial_stays_in_memory()).result()
    except Exception:  # Whatever has changed in the library, the promise can no longer be given.
        return False


async def _trial_stays_in_memory() -> bool:
    from starlette.requests import Request

    heading = b'--part\r\nContent-Disposition: form-data; name="trial"; filename="trial"\r\n\r\n'

    async def receive() -> dict[str, Any]:
        return {"type": "http.request", "body": heading + bytes(TRIAL_BYTES) + b"\r\n--part--\r\n"}

    scope = {"type": "http", "headers": [(b"content-type", b"multipart/form-data; boundary=part")]}
    async with Request(scope, receive).form() as form:
        upload: Any = form["trial"]
        # A spooled file gets a name when it moves to the disk.
        return upload.file.name is None
