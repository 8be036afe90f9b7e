import sys
from pathlib import Path

import pytest

# Worker processes must be able to import the fake link too.
sys.path.insert(0, str(Path(__file__).parent))


@pytest.fixture
def fake(monkeypatch):
    """Studies run on the fake link."""
    import fake_link

    monkeypatch.setitem(sys.modules, "linksim.plan", fake_link)
    return fake_link
