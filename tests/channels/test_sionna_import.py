"""Keras is left out of TensorFlow's import, and stays there for a user who wants it."""

import importlib
import sys

import pytest

from channels.sionna_adapter import _keras_deferred

NAME = "keras.src.optimizers"


def test_keras_is_refused_only_during_the_import(monkeypatch):
    monkeypatch.delitem(sys.modules, NAME, raising=False)
    with _keras_deferred(), pytest.raises(ImportError):
        importlib.import_module(NAME)
    assert NAME not in sys.modules


def test_a_keras_that_is_already_loaded_is_left_alone(monkeypatch):
    monkeypatch.setitem(sys.modules, NAME, loaded := object())
    with _keras_deferred():
        assert sys.modules[NAME] is loaded
    assert sys.modules[NAME] is loaded
