"""Proxies and certificates, with a loopback proxy and a loopback TLS server of our own."""

import base64
import select
import socket
import ssl
import traceback
from contextlib import ExitStack
from datetime import UTC, datetime
from http.server import ThreadingHTTPServer

import pytest
import trustme

import geokit
from geokit import InputError
from geokit.terrain import Terrain
from geokit.terrain.download import without_password
from tests.mirror import Mirror, QuietHandler, serving
from tests.support import LOSS_STUDY, changed

DISC = {"latitude": 49.5, "longitude": 14.5, "radius_km": 2}
SIGN_IN = "Basic " + base64.b64encode(b"me:secret@1").decode()


class Tunnel(QuietHandler):
    """A proxy that wants a password, and connects only to the test's own server."""

    def do_GET(self):
        self.send_error(407)

    def do_CONNECT(self):
        if self.headers["Proxy-Authorization"] != SIGN_IN:
            self.send_error(407)
        elif self.path != f"127.0.0.1:{self.server.allowed_port}":
            self.send_error(403)
        else:
            with socket.create_connection(("127.0.0.1", self.server.allowed_port)) as far:
                self.send_response(200)
                self.end_headers()
                other = {far: self.connection, self.connection: far}
                while ready := select.select(list(other), [], [], 5)[0]:
                    if not (data := ready[0].recv(1 << 16)):
                        return
                    other[ready[0]].sendall(data)


class Office:
    """A network whose servers have certificates from its own authority."""

    def __init__(self, folder, stack):
        self.authority, self.root, self._stack = trustme.CA(), str(folder / "root.pem"), stack
        self.authority.cert_pem.write_to_path(self.root)

    def start(self, server, host="127.0.0.1", **dates):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.authority.issue_cert(host, **dates).configure_cert(context)
        server.socket = context.wrap_socket(server.socket, server_side=True)
        return self._stack.enter_context(serving(server))

    def mirror(self, **certificate):
        self.server = self.start(Mirror(), **certificate)
        return self.server.address.replace("http:", "https:")

    def proxy(self, sign_in, scheme="http", *, allows=True):
        proxy = ThreadingHTTPServer(("127.0.0.1", 0), Tunnel)
        proxy.allowed_port = self.server.server_port if allows else None
        if scheme == "https":
            self.start(proxy)
        else:
            self._stack.enter_context(serving(proxy))
        return f"{scheme}://{sign_in}127.0.0.1:{proxy.server_port}"


@pytest.fixture
def office(cache, tmp_path, monkeypatch):
    for name in ("no_proxy", "http_proxy", "https_proxy", "all_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)
    with ExitStack() as stack:
        yield Office(tmp_path, stack)


def failure(address):
    with pytest.raises(InputError) as error:
        Terrain(mirror=address, **DISC)
    assert "secret" not in "".join(traceback.format_exception(error.value))
    return str(error.value)


# On Linux, SSL_CERT_FILE moves the system's store. requests alone does not read it.
@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"])
def test_a_certificate_is_refused_until_its_root_is_trusted(office, monkeypatch, variable):
    address = office.mirror()
    message = failure(address)
    assert "certificate was refused (unable to get local issuer" in message
    assert "system's store" in message
    monkeypatch.setenv(variable, office.root)
    assert len(Terrain(mirror=address, **DISC).files) == 1
    assert ssl.SSLContext.__module__ == "ssl"


def test_a_named_bundle_is_all_that_is_trusted(office, monkeypatch, tmp_path):
    address, bundle = office.mirror(), tmp_path / "bundle.pem"
    monkeypatch.setenv("SSL_CERT_FILE", office.root)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(bundle))
    assert "not a file of certificates" in failure(address)
    bundle.write_text("Not a certificate")
    assert "not a file of certificates" in failure(address)
    trustme.CA().cert_pem.write_to_path(bundle)
    assert "because REQUESTS_CA_BUNDLE is set" in failure(address)


@pytest.mark.parametrize(
    ("certificate", "words"),
    [
        ({"host": "other.test"}, "mismatch"),
        ({"not_after": datetime(2020, 1, 1, tzinfo=UTC)}, "date"),
    ],
)
def test_a_trusted_root_excuses_no_other_fault(office, monkeypatch, certificate, words):
    monkeypatch.setenv("SSL_CERT_FILE", office.root)
    assert words in failure(office.mirror(**certificate))
    assert office.server.asked == []


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_proxy_that_inspects_tls_and_wants_a_password(office, monkeypatch, scheme):
    address = office.mirror()
    monkeypatch.setenv("SSL_CERT_FILE", office.root)
    for sign_in in ("", "me:wrong-secret@"):
        monkeypatch.setenv("HTTPS_PROXY", office.proxy(sign_in, scheme))
        message = failure(address)
        assert "proxy answered 407" in message
        assert "HTTPS_PROXY" in message
    monkeypatch.setenv("HTTPS_PROXY", office.proxy("me:secret%401@", scheme))
    study = changed(
        LOSS_STUDY,
        site={"latitude": 49.5, "longitude": 14.5},
        terrain={"source": None, "mirror": address},
    )
    result = geokit.check(study, fetch=True)
    assert office.server.asked == ["90/N49E014"]
    assert "secret" not in str(vars(result))


def test_other_faults_of_a_proxy(office, monkeypatch):
    address = office.mirror()
    monkeypatch.setenv("HTTP_PROXY", office.proxy("me:secret@"))
    assert "proxy answered 407" in failure(address.replace("https:", "http:"))
    monkeypatch.setenv("HTTPS_PROXY", office.proxy("me:secret%401@", allows=False))
    assert "proxy answered 403" in failure(address)
    monkeypatch.setenv("HTTPS_PROXY", office.proxy("me:secret/1@"))
    assert "write @ as %40" in failure(address)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HTTPS_PROXY", f"http://me:secret@127.0.0.1:{closed.getsockname()[1]}")
        assert "proxy could not be reached" in failure(address)


def test_a_password_stays_out_of_the_message_for_a_mistyped_address(office):
    address = office.mirror()
    assert "must begin with" in failure(address.replace("https://", "me:secret@"))
    assert "cannot be used" in failure(address.replace("//", "//me:secret/1@"))


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("https://me:p@ss/w?rd#@a.test/dem", "https://a.test/dem"),
        ("https://token@a.test:8080/dem?key=1", "https://a.test:8080/dem"),
        ("https://a.test:8080/dem@main", "https://a.test:8080/dem@main"),
        ("me:secret@a.test", "a.test"),
    ],
)
def test_an_address_without_its_password(address, shown):
    assert without_password(address) == shown
