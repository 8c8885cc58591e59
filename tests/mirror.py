"""A local server that stands in for the public addresses."""

import hashlib
import io
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit
from zipfile import ZipFile

from spacy_mbl.corpus.public.catalogue import CORPORA, look_up


def zipped(files):
    with ZipFile(data := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return data.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.server.times.append(time.monotonic())
        if self.server.refusals:
            status, headers = self.server.refusals.pop(0)
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            return self.end_headers()
        if (data := self.server.files.get(self.path)) is None:
            return self.send_error(404)
        self.send_response(200)
        if self.server.states_length:
            self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data[: self.server.cut_at])

    def log_message(self, *arguments):
        pass


class Mirror(ThreadingHTTPServer):
    cut_at, states_length = None, True

    def __init__(self, monkeypatch):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.asked, self.monkeypatch = {}, [], monkeypatch
        self.times, self.refusals = [], []  # a refusal is a status with its headers

    def serve(self, corpus, *contents):
        for download, data in zip(corpus.downloads, contents, strict=True):
            self.files[urlsplit(download.url).path] = data

    def serve_treebank(self, name, files):
        self.serve(look_up(name), zipped({f"UD_Treebank/{n}": text for n, text in files.items()}))

    def stand_in(self, name, *contents):
        """Other files than the real ones, with checksums to match."""
        pairs = zip(CORPORA[name].downloads, contents, strict=True)
        downloads = [own._replace(md5=hashlib.md5(data).hexdigest()) for own, data in pairs]
        self.monkeypatch.setitem(CORPORA, name, CORPORA[name]._replace(downloads=downloads))
        self.serve(CORPORA[name], *contents)
