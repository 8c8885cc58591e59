"""`annotate` on Dask clusters that cannot do the job. All are on this machine's loopback."""

import shutil
import socket
from functools import partial

import pytest
from distributed import LocalCluster

from spacy_mbl.annotating import models
from spacy_mbl.annotating.cluster import Cluster
from spacy_mbl.annotating.worker import Job, annotate_shard
from tests.helpers import train


def cluster_of(n_workers):
    options = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(
        n_workers=n_workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=options,
    )


@pytest.fixture(scope="module")
def address():
    with cluster_of(1) as cluster:
        yield cluster.scheduler_address


def test_a_worker_takes_up_a_changed_model(run, address, tmp_path):
    for tag in ("OLD", "NEW"):
        train([f"a/{tag}"], preset="paper").to_disk(tmp_path)
        assert tag in run("annotate", tmp_path, "--scheduler", address, input="a")


@pytest.mark.parametrize(("has", "message"), [("other", "has another"), ("none", "has no model")])
def test_a_worker_must_prove_that_it_has_the_clients_model(model, address, tmp_path, has, message):
    theirs = tmp_path / "model"
    if has == "other":
        shutil.copytree(model, theirs)
        train(preset="paper").get_pipe("mbl_tagger").to_disk(theirs / "mbl_tagger")
    cluster = Cluster(
        Job(str(theirs), models.fingerprint(str(model), None), None, "jsonl"), address, 9
    )
    with cluster.client:
        with pytest.raises(ValueError, match=f"The worker on .* {message}"):
            cluster.check_workers()
        with pytest.raises(ValueError, match=message):  # as for one that joins later
            cluster.submit(partial(annotate_shard, cluster.job, b"\x90", True))()


def test_no_workers_and_then_no_scheduler(run, model):
    with cluster_of(0) as empty:
        with pytest.raises(OSError, match="has had no workers for 1 s"):
            run("annotate", model, "--scheduler", empty.scheduler_address, "--wait", 1, input="a")
        cluster = Cluster(Job(str(model), "", None, "jsonl"), empty.scheduler_address, 2)
        result = cluster.submit(partial(annotate_shard, cluster.job, b"\x90", True))
    with pytest.raises(OSError, match="is gone"):
        result()
    cluster.client.close()


def test_a_scheduler_that_does_not_answer(run, model):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(OSError, match=f"No Dask scheduler answered at {address} in 1 s"):
            run("annotate", model, "--scheduler", address, "--wait", 1, input="a")
