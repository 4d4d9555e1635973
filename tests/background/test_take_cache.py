"""When the last take is reused."""

from dataclasses import replace
from pathlib import Path

from keypose_addon.background.take_cache import key_of, recall, remember
from keypose_addon.settings import Settings


def test_a_take_is_solved_again_only_when_it_would_differ(wave, sample_take):
    source, settings = Path(wave), Settings(solver="direct")
    remember(key_of(source, settings), sample_take)
    assert recall(key_of(source, replace(settings, reduce=2, in_place=True))) is sample_take
    assert recall(key_of(source, replace(settings, mirror=True))) is None
    source.touch()
    assert recall(key_of(source, settings)) is None


def test_a_take_is_not_kept_with_the_cache_off(wave, sample_take):
    key = key_of(Path(wave), Settings(cache=False))
    remember(key, sample_take)
    assert recall(key) is None
