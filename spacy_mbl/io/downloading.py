"""Downloading files, and the folder in which what was made of them is kept."""

import os
import sys
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import pooch
import requests

MIRROR, CACHE = "SPACY_MBL_MIRROR", "SPACY_MBL_CACHE"


class DownloadError(ValueError):
    """A file could not be had, whole and as expected."""


class NotFoundError(DownloadError):
    """The server has no such file."""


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
        url, checksum = self.address(), self.md5 and f"md5:{self.md5}"
        pooch.get_logger().setLevel("WARNING")
        print(f"downloading {url}", file=sys.stderr, flush=True)
        try:
            return Path(
                pooch.retrieve(url, checksum, self.name, folder, progressbar=sys.stderr.isatty())
            )
        except requests.HTTPError as error:
            status = getattr(error.response, "status_code", None)
            kind = NotFoundError if status == requests.codes.not_found else DownloadError
            raise kind(f"{url}: the server answers {status}.") from None
        except requests.exceptions.ChunkedEncodingError:
            raise DownloadError(f"{url}: the download was cut off. Try again.") from None
        except requests.RequestException as error:
            raise DownloadError(
                f"{url}: there is no connection ({type(error).__name__}). Check the network, or "
                f"set {MIRROR} to a server that has a copy."
            ) from None
        except ValueError:
            raise DownloadError(
                f"{url}: the file has the wrong checksum. It was cut off, or has been changed."
            ) from None


def cache_folder() -> Path:
    return Path(os.environ.get(CACHE) or pooch.os_cache("spacy-mbl"))
