import json

import pytest
from released.record import RELEASES

collect_ignore_glob = ["*.ipynb"]  # they have no outputs for nbval to compare


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder that record.py wrote for a release."""
    return request.param


@pytest.fixture
def recorded(release):
    return json.loads((release / "interface.json").read_text())
