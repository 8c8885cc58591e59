"""A real server in a process of its own, and a plain client for it."""

import json
import re
import subprocess
import sys
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlencode

FORM = {"Content-Type": "application/x-www-form-urlencoded"}


class Answer(NamedTuple):
    status: int
    headers: dict
    text: str

    @property
    def json(self):
        assert self.status == 200, self.text
        return json.loads(self.text)


class Server:
    def __init__(self, *arguments, port=0):
        command = [
            sys.executable,
            "-m",
            "spacy_mbl",
            "serve",
            *map(str, (*arguments, "--port", port)),
        ]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        self.said = ""
        for line in self.process.stderr:
            self.said += line
            if line.startswith("Serving"):
                break
        assert self.said.rstrip().rpartition("\n")[2].startswith("Serving"), self.said
        self.port = int(re.findall(r":(\d+)", self.said)[-1])
        self.url = f"http://127.0.0.1:{self.port}"

    @property
    def token(self):
        return re.findall(r"#token=(.*)", self.said)[0]

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        self.process.terminate()
        rest = self.process.communicate(timeout=60)[1]
        assert kind or "Traceback" not in rest, rest

    def connect(self):
        return HTTPConnection("127.0.0.1", self.port, timeout=60)

    def request(self, method, path, body=None, **headers):
        connection = self.connect()
        connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
        return answer_on(connection)

    def post(self, path, headers={}, **fields):  # noqa: B006
        body = json.dumps(fields)
        return self.request("POST", path, body, Content_Type="application/json", **headers)

    def udpipe(self, data, **parameters):
        return self.request("POST", "/process", urlencode({"data": data, **parameters}), **FORM)


def answer_on(connection):
    try:
        response = connection.getresponse()
        headers = {name.lower(): value for name, value in response.getheaders()}
        return Answer(response.status, headers, response.read().decode())
    finally:
        connection.close()
