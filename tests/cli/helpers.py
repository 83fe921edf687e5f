import json
from pathlib import Path
from typing import NamedTuple

import pytest

from taxisim.cli import main


class Answer(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


def command(capsys, *arguments):
    status = main([str(argument) for argument in arguments])
    return Answer(status, *capsys.readouterr())


def write(values, name="toy.yaml"):
    Path(name).write_text(json.dumps(values, indent=1))
    return name
