"""One request, through an office's proxy and TLS inspection, and the cause of its failure."""

import os
import re
import ssl
from collections.abc import Iterator
from typing import Any

import requests
import truststore
import urllib3
from requests import exceptions
from requests.adapters import HTTPAdapter

from geokit.terrain.download import DownloadError, NotOnServerError
from geokit.version import __version__

_TIMEOUTS_S = (10, 30)  # To connect, and between one piece of data and the next.
# In the order in which requests reads them.
_BUNDLE_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")
_CHECK_PROXY = "Check HTTPS_PROXY and HTTP_PROXY, or the system's proxy settings."
_ESCAPING = "In a password, write @ as %40, / as %2F, # as %23 and ? as %3F."


class _SystemCertificates(HTTPAdapter):
    """An adapter that trusts the system's certificates. `ssl` itself is not patched."""

    def build_connection_pool_key_attributes(self, *arguments: Any, **options: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **options)
        return host, {**pool, "ssl_context": _system_context()}

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        if proxy.lower().startswith("https:"):
            options["proxy_ssl_context"] = _system_context()
        return super().proxy_manager_for(proxy, **options)


def _system_context() -> ssl.SSLContext:
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(requests.certs.where())  # A bare container has no others.
    return context


def _bundle_variable() -> str | None:
    """The variable, if any, that names the only certificates to trust."""
    return next((name for name in _BUNDLE_VARIABLES if os.environ.get(name)), None)


def receive(address: str) -> Iterator[bytes]:
    """A file's contents, a piece at a time. Any failure is a `DownloadError`."""
    headers = {"User-Agent": f"geokit/{__version__}"}
    try:
        with requests.Session() as session:
            if not _bundle_variable():
                session.mount("https://", _SystemCertificates())
            with session.get(address, headers=headers, stream=True, timeout=_TIMEOUTS_S) as reply:
                if reply.status_code != 200:
                    raise _refusal(reply.status_code)
                yield from reply.iter_content(1 << 18)
    except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
        # The libraries' own words can quote an address with its password.
        raise _diagnose(error) from None


def _refusal(status: int) -> DownloadError:
    reason = f"the server answered {status}"
    if status == 407:
        return _proxy_refusal(status)
    if status == 401:
        remedy = f"Give them in the address, as in https://USER:PASSWORD@HOST. {_ESCAPING}"
        return DownloadError(f"{reason}: it needs a valid user name and password", remedy)
    if status in (403, 404, 410):  # S3 answers 403 for a missing file, if listing is not allowed.
        return NotOnServerError(reason)
    return DownloadError(reason, transient=status in (408, 429) or status >= 500)


def _proxy_refusal(status: int) -> DownloadError:
    if status == 407:
        return DownloadError(
            "the proxy answered 407: it needs a valid user name and password",
            "Set HTTPS_PROXY (or HTTP_PROXY, for an http:// address) to "
            f"http://USER:PASSWORD@HOST:PORT. {_ESCAPING} A proxy that takes only a Windows "
            "sign-in (NTLM or Kerberos) needs a local relay, such as Px.",
        )
    return DownloadError(
        f"the proxy answered {status}, and did not connect to the server",
        "Ask your network's administrator to allow that server.",
        transient=status >= 500,
    )


def _diagnose(error: Exception) -> DownloadError:
    causes = list(_causes(error))
    for cause in causes:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return _refused_certificate(cause)
    if tunnel := re.search(r"Tunnel connection failed: (\d{3})", str(error)):
        return _proxy_refusal(int(tunnel[1]))
    if (variable := _bundle_variable()) and _is_about_bundle(error, causes):
        return DownloadError(
            f"{variable} names {os.environ[variable]}, which is not a file of certificates",
            "Set it to a file in PEM format, or unset it to use the system's certificates.",
        )
    if isinstance(error, exceptions.ProxyError):
        return DownloadError("the proxy could not be reached", _CHECK_PROXY, transient=True)
    if isinstance(error, exceptions.SSLError):
        remedy = "Check that the server takes https://, and that no firewall blocks it."
        return DownloadError("no secure connection could be made", remedy, transient=True)
    if isinstance(error, exceptions.Timeout):
        return DownloadError("the server did not answer in time", transient=True)
    if isinstance(error, exceptions.ChunkedEncodingError):
        return DownloadError("the connection was cut", transient=True)
    if isinstance(error, ValueError):
        remedy = f"Check the address. {_CHECK_PROXY} {_ESCAPING}"
        return DownloadError("the address of the server or of the proxy cannot be used", remedy)
    return DownloadError("the server could not be reached", transient=True)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """An error, and each that it wraps."""
    while error is not None:
        yield error
        wrapped = (each for each in error.args if isinstance(each, BaseException))
        error = next(wrapped, error.__cause__ or error.__context__)


def _is_about_bundle(error: Exception, causes: list[BaseException]) -> bool:
    """requests raises a bare OSError for a bundle that is missing."""
    unreadable = any(getattr(cause, "library", None) in ("X509", "PEM") for cause in causes)
    return unreadable or type(error) is OSError


def _refused_certificate(error: ssl.SSLCertVerificationError) -> DownloadError:
    why = str(getattr(error, "verify_message", None) or error).rstrip(".")
    if "expired" in why or "not yet valid" in why:
        remedy = "Check this computer's date. If it is right, tell the server's administrator."
    elif "mismatch" in why:
        remedy = "Check the address, and whether the network first needs a sign-in in a browser."
    elif variable := _bundle_variable():
        remedy = (
            f"Only the certificates in {os.environ[variable]} are trusted, because {variable} is "
            "set. Add your organisation's root certificate there, or unset it to use the system's."
        )
    else:
        remedy = (
            "If your network inspects TLS, install its root certificate in the system's store, or "
            "set REQUESTS_CA_BUNDLE to a PEM file of it. Your network's administrator has it."
        )
    return DownloadError(f"the server's certificate was refused ({why})", remedy)
