"""Real batches, with real workers that are really killed."""

import signal
import socket
import sys
from pathlib import Path

import numpy as np
import pytest

from keypose_addon.batch import cluster
from keypose_addon.batch.lock import alone_in
from keypose_addon.cli import main

from ..capture.keypoints.performer import in_space

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


def workers_of(process):
    return pytest.importorskip("psutil").Process(process.pid).children()


@pytest.mark.blender
def test_a_bad_file_fails_alone_and_a_second_run_does_only_what_is_new(batch, capsys):
    for path in sorted(batch.inputs.iterdir())[2:]:
        path.unlink()
    (bad := batch.inputs / "broken.json").write_text("[1, 2")
    assert main(batch.words("--cores", 1)) == 1
    table = capsys.readouterr().out
    assert "2 done, 1 failed" in table and "not valid JSON" in table
    report = batch.report()
    assert [job["status"] for job in report["jobs"]] == ["failed", "done", "done"] and report["exit_code"] == 1
    assert "--source-fps" in report["jobs"][1]["warnings"][0]

    bad.unlink()
    (edited := batch.outputs / "take 0 é.bvh").write_text("edited by hand")
    assert main(batch.words()) == 0
    assert batch.report()["counts"]["skipped"] == 2 and batch.report()["jobs"][0]["warnings"]

    before = batch.files()
    np.save(batch.inputs / "take 1 é.npy", in_space(frames=4))
    assert main(batch.words()) == 0
    assert [job["status"] for job in batch.report()["jobs"]] == ["skipped", "done"]
    assert edited.read_text() == "edited by hand" and batch.files() != before


@needs_signals
def test_a_killed_worker_is_replaced(batch, undisturbed):
    process = batch.start_batch()
    batch.await_output()
    workers = workers_of(process)
    assert len(workers) == 2
    workers[0].kill()
    process.communicate(timeout=300)
    assert process.returncode == 0 and batch.files() == undisturbed
    assert max(job["attempts"] for job in batch.report()["jobs"]) == 2


@needs_signals
def test_ctrl_c_and_kill_leave_whole_files_and_the_next_run_goes_on(batch, undisturbed):
    for way in (signal.SIGINT, signal.SIGKILL):
        count = len(batch.files())
        process = batch.start_batch("--cores", 1)
        batch.await_output(count + 1)
        (worker,) = workers_of(process)
        process.send_signal(way)
        assert "Traceback" not in process.communicate(timeout=300)[1]
        batch.wait_until(lambda worker=worker: not worker.is_running() or worker.status() == "zombie")
        assert batch.files().items() < undisturbed.items()
        if way == signal.SIGINT:
            assert process.returncode == batch.report()["exit_code"] == 130 and batch.report()["counts"]["not run"]

    (batch.outputs / ".keypose-0123456789ab.bvh").write_text("what a power cut leaves")
    assert main(batch.words("--cores", 1)) == 0
    assert batch.report()["counts"]["skipped"] >= 2 and batch.files() == undisturbed


@needs_signals
def test_a_job_that_kills_every_worker_fails_in_the_end(batch):
    for path in sorted(batch.inputs.iterdir())[1:]:
        path.unlink()
    process, killed = batch.start_batch(), set()
    for _ in range(3):
        (worker,) = batch.wait_until(lambda: set(workers_of(process)) - killed)
        worker.kill()
        killed.add(worker)
    assert "its worker died 3 times" in process.communicate(timeout=300)[0] and process.returncode == 1


def test_a_slow_job_times_out(batch):
    for path in sorted(batch.inputs.iterdir())[1:]:
        path.unlink()
    assert main(batch.words("--timeout", 0.01)) == 1
    assert "--timeout" in batch.report()["jobs"][0]["error"] and not batch.files()


def test_two_batches_cannot_share_a_folder(batch, capsys):
    with alone_in(batch.outputs):
        assert main(batch.words()) == 2
    assert "another batch" in capsys.readouterr().err


@needs_signals
def test_a_cluster_that_loses_a_worker_gives_the_local_results(batch, undisturbed, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    local += ("--scheduler-file", tmp_path / "scheduler.json")
    with (tmp_path / "dask.log").open("w") as log:
        batch.start("-m", "distributed.cli.dask_scheduler", "--port", 0, *local, stderr=log)
        alone = ("--no-nanny", "--nthreads", 1, "--local-directory", tmp_path)
        workers = [batch.start("-m", "distributed.cli.dask_worker", *alone, *local, stderr=log) for _ in range(2)]
    batch.wait_until((tmp_path / "scheduler.json").exists)
    with distributed.Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=120) as client:
        client.wait_for_workers(2, timeout=240)
        process = batch.start_batch("--scheduler", client.scheduler.address)
    batch.wait_until(lambda: all(map(workers_of, workers)))
    batch.await_output()
    assert len(batch.files()) < len(undisturbed)
    workers[0].kill()
    assert "Traceback" not in process.communicate(timeout=300)[1]
    assert process.returncode == 0 and batch.files() == undisturbed
    assert main(batch.words()) == 0 and batch.report()["counts"]["skipped"] == len(undisturbed)


def test_a_scheduler_that_does_not_answer(batch, capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert main(batch.words("--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")) == 2
    assert "no Dask scheduler answers" in capsys.readouterr().err


@pytest.mark.blender
def test_a_job_with_clips_is_finished_only_while_all_of_its_files_are_there(batch, tmp_path):
    rows = "input,clips,split\ntakes/take 5 é.npy,a=0:0.1; b=0.1:0.3,\ntakes/take 4 é.npy,,yes"
    (jobs := tmp_path / "jobs.csv").write_text(rows, encoding="utf-8")

    def statuses():
        assert main(["batch", str(jobs), "-o", str(batch.outputs), "--format", "bvh", "--cores", "1"]) == 0
        return [job["status"] for job in batch.report()["jobs"]]

    assert statuses() == ["done", "done"]
    outputs = [[Path(path) for path in job["outputs"]] for job in batch.report()["jobs"]]
    names = [[path.name for path in paths] for paths in outputs]
    assert names == [["take 5 é_a.bvh", "take 5 é_b.bvh"], ["take 4 é_take 4 é 1.bvh"]]
    assert statuses() == ["skipped", "skipped"]
    outputs[0][1].unlink()
    assert statuses() == ["done", "skipped"] and outputs[0][1].exists()
