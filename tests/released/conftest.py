import os
import shutil

import pytest
from etkit.tests.released import RELEASES

SCENE_TIME_NS = 1_700_000_000 * 10**9  # as when the series was begun; git keeps no times


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def stored(request, tmp_path):
    """A copy of the files that a release wrote."""
    folder = shutil.copytree(request.param, tmp_path / "stored")
    for file in folder.glob("scenes/*/*"):
        os.utime(file, ns=(SCENE_TIME_NS, SCENE_TIME_NS))
    return folder
