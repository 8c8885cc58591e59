from dataclasses import dataclass

import pytest

from spacy_mbl.cli.demo import SAMPLE
from spacy_mbl.io.settings import Settings, setting
from tests.helpers import train


@dataclass(frozen=True)
class Some(Settings):
    size: int = setting(3, 1, 9, formerly="n")
    rate: float = setting(0.5, 0, run_time=True)
    kind: str | None = setting(None, choices=("a", "b"))
    loud: bool = setting(False, stored=False)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"size": 10}, "size is 10.*from 1 to 9"),
        ({"size": 2.0}, "whole number"),
        ({"rate": float("inf")}, "finite number"),
        ({"kind": "c"}, "one of 'a', 'b'"),
        ({"loud": "yes"}, "true or false"),
        ({"sise": 1}, "'sise'"),
        ({"size": 1, "n": 2}, "n is the older name of size"),
    ],
)
def test_a_declaration_gives_the_checks(config, message):
    with pytest.raises(ValueError, match=message):
        Some.from_config(config)


def test_a_model_keeps_its_settings_but_for_those_of_run_time():
    state = Some.from_config({"n": 7, "rate": 0.1, "kind": None, "loud": True}).to_state()
    assert state == {"n": 7, "rate": 0.1, "kind": None}
    assert Some(size=2, rate=0.9).restored(state) == Some(size=7, rate=0.9)


def test_the_older_names_doubt_and_rival_give_the_same_model():
    def trained(name, column, value=0.2):
        trees = [["tag[0]"], [f"{column}[0] chunk[-1]"]]
        chunker = train(SAMPLE, "mbl_chunker", trees=trees, **{name: value}).get_pipe("mbl_chunker")
        return chunker.task.stack.to_state()

    today = trained("min_runner_up", "runner_up")
    assert trained("doubt", "rival") == today
    assert trained("doubt", "rival", 0.001) != today != trained("doubt", "chunk")
