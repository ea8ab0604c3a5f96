"""The download path, against a server on the loopback interface."""

import hashlib
import io
import re
import socket
import subprocess
import sys
import tarfile
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from robustlib import RobustlibError, downloads
from robustlib.downloads import Resource, Unavailable, fetch, resources

FILES = {"etc/words": b"yes\nno\n", "wav/a.wav": bytes(range(256)) * 200}
SOUND = FILES["wav/a.wav"]


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def archive(files, *, level=9):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz", compresslevel=level) as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(f"corpus-abc123/{name}")
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.requests.append(self.command)
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(len(self.server.body)))
        self.end_headers()

    def do_GET(self):
        self.do_HEAD()
        self.server.before_sending()
        self.wfile.write(self.server.body[: self.server.cut_at])

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROBUSTLIB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("ROBUSTLIB_DATA", raising=False)
    monkeypatch.delenv("ROBUSTLIB_OFFLINE")
    monkeypatch.setattr(downloads, "_network_failures", [])
    return tmp_path / "cache" / "data"


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.body, server.cut_at = [], 200, archive(FILES), None
        server.before_sending = lambda: None
        server.url = f"http://127.0.0.1:{server.server_port}/file"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def folder_at(url):
    return Resource("corpus", url, {name: sha256(content) for name, content in FILES.items()})


def file_at(url):
    return Resource("noise/a.wav", url, {"": sha256(SOUND)})


def contents(root):
    files = [path for path in root.rglob("*") if path.is_file() and path.suffix != ".lock"]
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in files}


def test_a_file_is_downloaded_once(server):
    server.body = SOUND
    assert fetch(file_at(server.url)).read_bytes() == SOUND
    assert fetch(file_at(server.url)).read_bytes() == SOUND
    assert server.requests.count("GET") == 1


@pytest.mark.parametrize("level", [1, 9])
def test_an_archive_is_judged_by_its_content_and_not_its_bytes(server, level):
    server.body = archive(FILES, level=level)
    assert contents(fetch(folder_at(server.url))) == FILES


def test_only_listed_files_are_unpacked(server, tmp_path):
    server.body = archive({**FILES, "README": b"extra", "../../../stray": b"extra"})
    fetch(folder_at(server.url))
    assert sorted(contents(tmp_path).values()) == sorted(FILES.values())


@pytest.mark.parametrize(
    ("make", "body", "cut_at", "message"),
    [
        (file_at, SOUND, 1000, "incomplete|checksum"),
        (file_at, SOUND[:1000], None, "a.wav fails its SHA-256"),
        (file_at, b"x" + SOUND[1:], None, "a.wav fails its SHA-256"),
        (folder_at, archive(FILES), 200, "incomplete"),
        (folder_at, archive(FILES)[:200], None, "incomplete"),
        (folder_at, b"<html>Please log in</html>", None, "damaged"),
        (folder_at, archive({**FILES, "etc/words": b"yes\n"}), None, "words fails its SHA-256"),
        (folder_at, archive({"etc/words": FILES["etc/words"]}), None, "a.wav cannot be read"),
    ],
    ids=["broken off", "short", "altered", "tar broken off", "tar short", "web page", "member", "absent"],
)
def test_a_bad_download_is_an_error_leaves_nothing_and_can_be_retried(
    server, cache, make, body, cut_at, message
):
    server.body, server.cut_at = body, cut_at
    with pytest.raises(RobustlibError, match=message) as caught:
        fetch(make(server.url))
    assert not isinstance(caught.value, Unavailable)
    assert contents(cache) == {}
    server.body, server.cut_at = SOUND if make is file_at else archive(FILES), None
    assert fetch(make(server.url)).exists()


def test_two_processes_share_one_download(server, cache):
    def wait_until_both_have_asked():
        for _ in range(6000):
            if server.requests.count("HEAD") == 2:
                return
            time.sleep(0.01)

    server.before_sending = wait_until_both_have_asked
    arguments = f"'corpus', {server.url!r}, {folder_at('').checksums!r}"
    program = f"from robustlib.downloads import *; fetch(Resource({arguments}))"
    children = [subprocess.Popen([sys.executable, "-c", program]) for _ in range(2)]
    assert [child.wait() for child in children] == [0, 0]
    assert sorted(server.requests) == ["GET", "HEAD", "HEAD"]
    assert contents(cache / "corpus") == FILES


def test_the_data_folder_comes_first_and_is_checked(server, tmp_path, monkeypatch):
    monkeypatch.setenv("ROBUSTLIB_DATA", str(tmp_path))
    (tmp_path / "noise").mkdir()
    (tmp_path / "noise/a.wav").write_bytes(SOUND[:-1])
    with pytest.raises(RobustlibError, match="a.wav fails its SHA-256 checksum: restore it") as caught:
        fetch(file_at(server.url))
    assert not isinstance(caught.value, Unavailable)
    (tmp_path / "noise/a.wav").write_bytes(SOUND)
    assert fetch(file_at(server.url)) == tmp_path / "noise/a.wav"
    assert server.requests == []


def test_a_cached_copy_that_has_gone_bad_is_an_error(server):
    (fetch(folder_at(server.url)) / "etc/words").write_bytes(b"")
    with pytest.raises(RobustlibError, match="words fails"):
        fetch(folder_at(server.url))


def test_offline_mode_makes_no_request(server, monkeypatch):
    monkeypatch.setenv("ROBUSTLIB_OFFLINE", "1")
    with pytest.raises(Unavailable, match="ROBUSTLIB_OFFLINE"):
        fetch(file_at(server.url))
    assert server.requests == []


def test_a_refusal_is_remembered(server):
    server.status = 403
    for make in (file_at, folder_at):
        with pytest.raises(Unavailable, match="403"):
            fetch(make(server.url))
    assert server.requests == ["HEAD"]


def test_one_withdrawn_file_does_not_stop_the_others(server):
    server.status = 404
    with pytest.raises(Unavailable, match="404"):
        fetch(file_at(server.url))
    server.status = 200
    assert contents(fetch(folder_at(server.url))) == FILES


@pytest.mark.parametrize("listening", [False, True], ids=["closed", "silent"])
def test_a_server_that_does_not_answer_counts_as_no_network(listening, monkeypatch):
    monkeypatch.setattr(downloads, "_PROBE_SECONDS", 0.1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        with pytest.raises(Unavailable, match="cannot be downloaded"):
            fetch(file_at(f"http://127.0.0.1:{ours.getsockname()[1]}/file"))


def test_a_cache_that_cannot_be_written_names_the_setting(server, cache):
    cache.parent.write_text("a file in the folder's place")
    with pytest.raises(RobustlibError, match="set ROBUSTLIB_CACHE"):
        fetch(file_at(server.url))


def test_every_address_is_pinned_to_a_commit():
    assert len(resources()) == 23
    for resource in resources().values():
        assert re.fullmatch(r"https://\S+/[0-9a-f]{40}[/.]\S+", resource.url)
