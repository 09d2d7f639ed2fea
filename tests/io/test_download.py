"""Every request goes to a server that the test starts on localhost."""

import gzip
import json
import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from lbbd.cli import main
from lbbd.io import download, read_problem
from lbbd.io.download import DownloadError, fetch, select
from lbbd.model import InputError


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        answer = self.server.answers.pop(0) if self.server.answers else "whole"
        if isinstance(answer, int):
            self.send_error(answer)
            return
        if answer == "hang up":
            return
        body = {"html": b"<html>Log in</html>", "gzip": gzip.compress(self.server.body)}.get(
            answer, self.server.body
        )
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:40] if answer == "half" else body)

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def server(problem_document, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.answers, server.requests = json.dumps(problem_document).encode(), [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(download, "SITE", f"{server.url}/problems")
        monkeypatch.setattr(download, "_FIRST_PAUSE", 0)
        for name in list(os.environ):
            if name in ("DISPLIB_DIR", "LBBD_LIBRARY_URL") or name.lower().endswith("_proxy"):
                monkeypatch.delenv(name)
        monkeypatch.setenv("no_proxy", "*")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.mark.parametrize(
    ("selector", "count"),
    [("all", 112), ("smi", 21), ("nor", 50), ("nor1", 20), ("wab_small", 16), ("swi_1", 1)],
)
def test_select(selector, count):
    assert len(select(selector)) == len(set(select(selector))) == count


def test_unknown_names_are_never_requested(server):
    for name, expected in [
        ("smi_hedway", "did you mean `smi_headway`"),
        ("../x", "families"),
        ("smi", "not one"),
    ]:
        with pytest.raises(InputError, match=expected):
            fetch(name)
    assert server.requests == []


@pytest.mark.parametrize("answer", ["whole", "gzip"])
def test_a_fetched_instance_is_read_by_name_and_fetched_once(answer, server, problem_document, cache):
    server.answers = [answer]
    assert fetch("swi_1", progress=True) == fetch("swi_1") == cache / "swi_1.json.gz"
    assert read_problem("swi_1") == read_problem(problem_document)
    assert server.requests == ["/problems/swi_1.json"]


def test_the_library_folder_is_looked_in_first(server, tmp_path, monkeypatch):
    (tmp_path / "swi_1.json").touch()
    monkeypatch.setenv("DISPLIB_DIR", str(tmp_path))
    assert fetch("swi_1") == tmp_path / "swi_1.json"
    assert server.requests == []


def test_retries(server, problem_document):
    server.answers = [503, "half", "hang up"]
    assert read_problem(fetch("swi_1")) == read_problem(problem_document)
    assert len(server.requests) == 4


@pytest.mark.parametrize(
    ("answer", "expected", "requests"),
    [(404, "404", 1), (500, "500", 3), ("half", "truncated", 3), ("html", "HTML", 3)],
)
def test_a_failure_leaves_the_cache_as_it_was(answer, expected, requests, server, cache):
    earlier = fetch("swi_1").read_bytes()
    server.answers, server.requests = [answer] * 9, []
    with pytest.raises(DownloadError, match=expected):
        fetch("swi_1", retries=2, force=True)
    assert len(server.requests) == requests
    assert [path.read_bytes() for path in cache.iterdir()] == [earlier]


def test_the_command_goes_on_after_a_failure_and_resumes(server, cache, capsys):
    server.answers = ["whole", 404]
    command = ["fetch", "nor2", "--url", f"{server.url}/mirror/"]
    assert main(command) == 1
    assert "1 of 5 not fetched" in capsys.readouterr().err
    assert main(command) == 0
    assert server.requests[5:] == ["/mirror/nor2_2.json"]
    assert len(list(cache.iterdir())) == 5


@pytest.mark.parametrize("answer", [404, 403, "html"])
@pytest.mark.slow
def test_the_command_gets_all_that_a_mirror_has_and_lists_the_rest(answer, server, cache, capsys):
    server.answers = ["whole", *[answer] * 4]
    assert main(["fetch", "all", "--retries", "0"]) == 1
    assert f"4 of 112 not fetched: {' '.join(select('all')[1:5])}\n" in capsys.readouterr().err
    assert len(list(cache.iterdir())) == 108


@pytest.mark.parametrize("answer", ["hang up", 503, 429])
def test_the_command_gives_up_on_a_dead_server(answer, server, capsys):
    fetch("swi_1")
    server.answers, server.requests = [answer] * 112, []
    assert main(["fetch", "all", "--retries", "0"]) == 1
    assert len(server.requests) == 3
    assert "the rest are not tried\n111 of 112 not fetched" in capsys.readouterr().err
