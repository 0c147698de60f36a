import gzip
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import pcbench
from pcbench import InputError
from pcbench.instances.library import catalog, download

TEXT = "3 2 1\n1 2 3\n2 3 4\n"
CHECKSUM = catalog.checksum(TEXT)
PAGES = {
    "/toy1.txt": b" 3 2  1\r\n 1 2 3\r\n 2 3 4",
    "/zipped": gzip.compress(TEXT.encode()),
    "/wrong": b"<html>moved</html>",
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.path == "/silent":
            time.sleep(1)
        elif self.path in PAGES:
            self.send_response(200)
            self.end_headers()
            self.wfile.write(PAGES[self.path])
        else:
            self.send_error(404)

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("PCBENCH_MIRROR", server.url)
        monkeypatch.setenv("PCBENCH_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("PCBENCH_DATA", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("PCBENCH_OFFLINE")
        monkeypatch.chdir(tmp_path)
        monkeypatch.setitem(catalog.entries(), "toy1", catalog.Entry("toy1", "toy1.txt", CHECKSUM))
        yield server
        server.shutdown()


def test_first_use_downloads_and_later_use_does_not(server, tmp_path):
    assert pcbench.load("toy1").n == pcbench.load("TOY1").n == 3
    assert server.requests == ["/toy1.txt"]
    assert [path.name for path in (tmp_path / "cache").iterdir()] == ["toy1.txt"]


def test_each_address_is_tried_in_turn(server, tmp_path, monkeypatch):
    monkeypatch.setattr(download, "SILENCE_SECONDS", 0.2)
    paths = ["/missing", "/silent", "/wrong", "/zipped", "/toy1.txt"]
    download.download([server.url + path for path in paths], CHECKSUM, tmp_path / "file")
    assert server.requests == paths[:-1]
    assert (tmp_path / "file").read_text() == TEXT


def test_wrong_content_is_never_stored(server, tmp_path):
    with pytest.raises(InputError, match="wrong checksum"):
        download.download([server.url + "/wrong"], CHECKSUM, tmp_path / "cache" / "file")
    assert not (tmp_path / "cache").exists()


def test_a_damaged_cache_is_replaced_but_a_users_file_is_not(server, tmp_path):
    for folder in "cache", "data/deep":
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "cache" / "toy1.txt").write_text(TEXT[:-3])
    with pytest.warns(UserWarning, match="downloaded again"):
        assert pcbench.load("toy1").matrix[0, 2] == 7
    assert [path.read_text() for path in tmp_path.glob("cache/*.changed")] == [TEXT[:-3]]
    (tmp_path / "data" / "deep" / "toy1.txt").write_text(TEXT.replace("4", "5"))
    with pytest.raises(InputError, match=r"deep.toy1\.txt: its checksum"):
        pcbench.load("toy1")


def test_offline_says_what_to_put_where(server, command):
    line = command.refusal("run", "pmed3", env={"PCBENCH_OFFLINE": "1"})
    assert "put pmed3.txt in ./instances" in line
    assert server.requests == []


def test_fetch_reports_a_failed_download(server, command):
    assert "404" in command.refusal("fetch", "pmed3")
    assert server.requests == ["/pmed3.txt"]


def test_tsplib_checksum_ignores_comments_and_spacing(inputs):
    text = (inputs / "half.tsp").read_text()
    copy = "COMMENT: another copy\n" + text.replace(" : ", ": ").replace("EOF", "")
    assert (
        catalog.checksum(copy)
        == catalog.checksum(text)
        != catalog.checksum(text.replace("2.5", "2"))
    )
