"""Downloading files, and the folder in which what was made of them is kept."""

import os
import sys
import time
from http import HTTPStatus
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit
from zipfile import is_zipfile

import pooch
import requests
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from spacy_mbl.io.progress import to_stderr

MIRROR, CACHE = "SPACY_MBL_MIRROR", "SPACY_MBL_CACHE"
PAUSES = (0.5, 1.0, 2.0, 4.0)  # seconds before each further attempt, unless the server wants more
LONGEST_PAUSE, TIMEOUT = 300, 30
PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


class DownloadError(ValueError):
    """A file could not be had, whole and as expected."""


class NotFoundError(DownloadError):
    """The server has no such file."""


class PassingError(DownloadError):
    """A fault that may be gone at the next attempt, after any seconds that the server asks for."""

    def __init__(self, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class Download(NamedTuple):
    url: str
    md5: str | None = None

    @property
    def name(self) -> str:
        return self.url.rpartition("/")[2]

    def address(self) -> str:
        """Return the address to fetch, with the mirror's scheme and host if there is one."""
        if not (mirror := os.environ.get(MIRROR)):
            return self.url
        if urlsplit(mirror).scheme not in ("http", "https"):
            raise DownloadError(f"{MIRROR} is {mirror!r}, but must start with http:// or https://.")
        return mirror.rstrip("/") + urlsplit(self.url).path

    def into(self, folder: Path) -> Path:
        """Download the file, and try again after a fault that may pass."""
        url, pauses = self.address(), iter(PAUSES)
        to_stderr(f"downloading {url}")
        while True:
            try:
                return self._retrieve(url, folder)
            except PassingError as error:
                if (pause := next(pauses, None)) is None:
                    raise
                if (pause := max(pause, error.retry_after)) > LONGEST_PAUSE:
                    wait = f"It asks us to wait for {pause / 60:,.0f} minutes. Try again then."
                    raise DownloadError(f"{error} {wait}") from None
                to_stderr(f"{error} Trying again in {pause:.3g} s.")
                time.sleep(pause)

    def _retrieve(self, url: str, folder: Path) -> Path:
        pooch.get_logger().setLevel("WARNING")
        checksum = self.md5 and f"md5:{self.md5}"
        downloader = pooch.HTTPDownloader(progressbar=sys.stderr.isatty(), timeout=TIMEOUT)
        try:
            path = Path(pooch.retrieve(url, checksum, self.name, folder, downloader=downloader))
        except requests.HTTPError as error:
            raise _refusal(url, error.response) from None
        except requests.exceptions.ChunkedEncodingError:
            raise PassingError(f"{url}: the download was cut off.") from None
        except requests.RequestException as error:
            raise PassingError(
                f"{url}: there is no connection ({type(error).__name__}). Check the network, or "
                f"set {MIRROR} to a server that has a copy."
            ) from None
        except ValueError:
            raise PassingError(
                f"{url}: the file has the wrong checksum. It was cut off, or has been changed."
            ) from None
        if path.suffix == ".zip" and not is_zipfile(path):
            path.unlink()
            raise PassingError(f"{url}: the download is cut off, or is no zip archive.")
        return path


def _refusal(url: str, response: Any) -> DownloadError:
    status, asked = response.status_code, response.headers.get("Retry-After")
    message = f"{url}: the server answers {status}."
    if status == HTTPStatus.NOT_FOUND:
        return NotFoundError(message)
    if status not in PASSING_STATUSES and asked is None:
        return DownloadError(message)
    try:
        return PassingError(message, Retry().parse_retry_after(asked or "0"))
    except InvalidHeader:
        return PassingError(message)


def cache_folder() -> Path:
    return Path(os.environ.get(CACHE) or pooch.os_cache("spacy-mbl"))
