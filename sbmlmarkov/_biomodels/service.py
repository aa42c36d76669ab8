"""Requests to the BioModels web service, with time-outs and polite retries."""

import json
import os
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar
from urllib.parse import quote, urlencode, urlsplit

import requests
from urllib3.exceptions import HTTPError, InvalidHeader, MaxRetryError
from urllib3.util import Retry

from .._support.errors import SbmlMarkovError
from .errors import BadAnswerError, RefusedError, UnavailableError

DEFAULT_URL = "https://www.biomodels.org"
CONNECT_SECONDS = 10.0
READ_SECONDS = 60.0  # a search can take over 25 s
PAUSES = (1.0, 2.0, 4.0)  # in seconds, before each further attempt
LONGEST_PAUSE = 60.0
MAX_ANSWER_BYTES = 256 * 2**20

_HEADERS = {"User-Agent": "sbmlmarkov"}
_REFUSAL_STATUSES = (400, 404, 410)  # other 4xx are about access, not about the request

T = TypeVar("T")


class Service:
    def __init__(self, base_url: str | None) -> None:
        url = base_url or os.environ.get("SBMLMARKOV_BIOMODELS_URL") or DEFAULT_URL
        self._url = url.strip().rstrip("/")
        self._name = f"BioModels at {_host(self._url)}"

    def get(self, path: str, query: Mapping[str, object], read: Callable[[bytes], T]) -> T:
        """GET a path and return `read(body)`, retrying when either step gives `BadAnswerError`."""
        if os.environ.get("SBMLMARKOV_OFFLINE", "").lower() not in ("", "0", "false", "no"):
            raise UnavailableError(
                "SBMLMARKOV_OFFLINE forbids the network. Unset it to ask BioModels."
            )
        # `quote` writes a space as %20, which no server can take for a plus sign.
        url = f"{self._url}/{path}?{urlencode(query, quote_via=quote)}".removesuffix("?")
        pauses = list(PAUSES)
        while True:
            try:
                return read(self._download(url))
            except BadAnswerError as fault:
                if not pauses or fault.retry_after > LONGEST_PAUSE:
                    raise UnavailableError(f"{self._name} {fault}. Try again later.") from None
                time.sleep(max(pauses.pop(0), fault.retry_after))

    def get_json(self, path: str, query: Mapping[str, object], read: Callable[[Any], T]) -> T:
        def read_json(body: bytes) -> T:
            try:
                return read(json.loads(body))
            except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
                sent = "a web page" if body.lstrip().startswith(b"<") else "something else"
                raise BadAnswerError(f"sent {sent} in place of the expected JSON") from None

        return self.get(path, {**query, "format": "json"}, read_json)

    def _download(self, url: str) -> bytes:
        timeout = (CONNECT_SECONDS, READ_SECONDS)
        try:
            with requests.get(url, headers=_HEADERS, timeout=timeout, stream=True) as response:
                self._check_status(response)
                return self._read_body(response)
        except (OSError, ValueError, HTTPError) as error:
            raise self._classify_failure(error) from error

    def _check_status(self, response: requests.Response) -> None:
        status = response.status_code
        if status in (408, 429) or status >= 500:
            fault, wait = "is busy" if status in (429, 503) else "failed", _retry_after(response)
            asked = f", and asks for a pause of {wait:.0f} s" if wait > LONGEST_PAUSE else ""
            raise BadAnswerError(f"{fault} (HTTP {status}){asked}", retry_after=wait)
        if status in _REFUSAL_STATUSES:
            raise RefusedError(f"{self._name} answered HTTP {status}")
        if status != 200:
            raise UnavailableError(
                f"{self._name} denies access (HTTP {status}), as it does to some networks. Try "
                "from another, or save the models from its web site and give the files."
            )

    def _read_body(self, response: requests.Response) -> bytes:
        body = bytearray()
        for chunk in response.iter_content(2**16):
            body += chunk
            if len(body) > MAX_ANSWER_BYTES:
                raise RefusedError(
                    f"{self._name} sent more than the limit of {MAX_ANSWER_BYTES // 2**20} MiB"
                )
        return bytes(body)

    def _classify_failure(self, error: Exception) -> Exception:
        """`BadAnswerError` for a failure that is worth a retry, else `UnavailableError`."""
        if isinstance(error, requests.exceptions.SSLError):
            advice = "the secure connection failed. Behind a proxy, set REQUESTS_CA_BUNDLE"
        elif isinstance(error, requests.exceptions.ProxyError):
            advice = "the proxy does not let us through. Check HTTPS_PROXY and HTTP_PROXY"
        elif isinstance(error, requests.TooManyRedirects):
            advice = "it redirects without end. Check SBMLMARKOV_BIOMODELS_URL"
        elif error.args and isinstance(error.args[0], MaxRetryError):
            # No connection was made. Offline, more attempts would only delay the message.
            advice = "there is no connection. Check the network, or give a file instead"
        elif isinstance(error, requests.Timeout):
            return BadAnswerError(f"did not answer within {READ_SECONDS:g} s")
        elif isinstance(error, ValueError) or not isinstance(error, requests.RequestException):
            advice = f"{error}. Check the settings for its address, the proxy and certificates"
        else:
            return BadAnswerError("broke off its answer")
        return UnavailableError(f"{self._name} cannot be reached: {advice}.")


def _host(url: str) -> str:
    """The host and port, without any password, for messages."""
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts.netloc.rpartition("@")[2]
    raise SbmlMarkovError(
        f"The BioModels address {url!r} is not a URL. Set SBMLMARKOV_BIOMODELS_URL to one like "
        f"{DEFAULT_URL}.",
        element="SBMLMARKOV_BIOMODELS_URL",
    )


def _retry_after(response: requests.Response) -> float:
    try:
        return Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        return 0.0
