"""Drives an installed Firefox by WebDriver BiDi, as Playwright supports only its own build."""

import itertools
import json
import subprocess
import time
from contextlib import contextmanager
from types import SimpleNamespace

from websockets.sync.client import connect

_SECONDS = 120


@contextmanager
def running_firefox(program, profile):
    """None if it does not start."""
    (profile / "user.js").write_text('user_pref("ui.prefersReducedMotion", 1);\n')
    command = [program, "--headless", "--no-remote", "--profile", profile]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([*command, "--remote-debugging-port", "0"], **quiet)
    try:
        if (address := _address(process, profile / "WebDriverBiDiServer.json")) is None:
            yield None
            return
        with connect(f"ws://{address}/session", max_size=None, open_timeout=_SECONDS) as socket:
            yield FirefoxTab(socket)
    finally:
        process.terminate()
        process.wait()


def _address(process, file):
    end = time.monotonic() + _SECONDS
    while process.poll() is None and time.monotonic() < end:
        time.sleep(0.2)
        if file.exists() and (text := file.read_text()).endswith("}"):
            return "{ws_host}:{ws_port}".format(**json.loads(text))
    return None


class FirefoxTab:
    """The part of a Playwright page that the tests of both browsers use."""

    def __init__(self, socket):
        self._socket, self._ids, self.faults = socket, itertools.count(), []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.context = self.send("browsingContext.create", type="tab")["context"]
        self.mouse = SimpleNamespace(click=lambda x, y: self._point("mouse", x, y))
        self.touchscreen = SimpleNamespace(tap=lambda x, y: self._point("touch", x, y))
        self.keyboard = SimpleNamespace(press=self._press)

    def send(self, method, **params):
        number = next(self._ids)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv(_SECONDS))).get("id") != number:
            self.faults.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def visit(self, path, width=1100, height=700):
        size = {"width": width, "height": height}
        self.send(
            "browsingContext.navigate", context=self.context, url=path.as_uri(), wait="complete"
        )
        self.send("browsingContext.setViewport", context=self.context, viewport=size)
        return self

    def evaluate(self, expression):
        script = f"Promise.resolve({expression}).then((value) => JSON.stringify(value ?? null))"
        target = {"context": self.context}
        found = self.send("script.evaluate", expression=script, target=target, awaitPromise=True)
        assert found["type"] == "success", found["exceptionDetails"]["text"]
        return json.loads(found["result"]["value"])

    def _point(self, kind, x, y):
        actions = [{"type": "pointerMove", "x": x, "y": y}]
        actions += [{"type": f"pointer{way}", "button": 0} for way in ("Down", "Up")]
        self._act(type="pointer", id=kind, parameters={"pointerType": kind}, actions=actions)

    def _press(self, key):
        actions = [{"type": f"key{way}", "value": key} for way in ("Down", "Up")]
        self._act(type="key", id="keys", actions=actions)

    def _act(self, **source):
        self.send("input.performActions", context=self.context, actions=[source])
