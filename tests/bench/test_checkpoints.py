"""Open proofs in a run folder, through the command line."""

from conftest import stored, wait_until

OPEN_FOR_HOURS = "run", "rand300", "-p", 14, "--out", "out"


def test_resume_goes_on_with_an_open_proof_and_nothing_else_does(command, tmp_path):
    said = command(*OPEN_FOR_HOURS, "--time-limit", 1.5).stderr
    assert "of processor time left" in said
    assert stored(tmp_path / "out")[0]["details"]["seconds_left"] > 0
    assert "1 of 1 runs are already" in command(*OPEN_FOR_HOURS, "--time-limit", 1.5).stderr
    command(*OPEN_FOR_HOURS, "--time-limit", 1.5, "--resume")
    command(*OPEN_FOR_HOURS, "--time-limit", 0.3, "--resume")
    command(*OPEN_FOR_HOURS, "--time-limit", 0.2)
    records = stored(tmp_path / "out")
    first, second, third, afresh = (each["details"].get("earlier_seconds", 0) for each in records)
    assert first == afresh == 0 and second >= 1.5 and third > second + 1.49
    assert records[2]["seconds"] > 3.29
    assert records[2]["lower_bound"] >= records[0]["lower_bound"]
    assert "3 of 3 records verified" in command("verify", "out").stdout


def test_a_finished_run_gets_no_more_time_while_others_are_missing(command, tmp_path):
    command(*OPEN_FOR_HOURS, "--time-limit", 1.5)
    said = command(*OPEN_FOR_HOURS, "example20", "--time-limit", 1.5, "--resume").stderr
    assert "The missing runs come first" in said
    assert [record["instance"] for record in stored(tmp_path / "out")] == ["rand300", "example20"]


def test_a_proof_goes_on_after_a_kill(command, tmp_path):
    process = command.start(*OPEN_FOR_HOURS)
    wait_until(lambda: any(tmp_path.glob("out/checkpoints/*/open.npz")))
    process.kill()
    process.communicate()
    (record,) = command.records(*OPEN_FOR_HOURS[1:], "--time-limit", 0.3, "--resume")
    assert record["details"]["earlier_seconds"] >= 5


def test_split_is_refused_where_it_could_do_nothing(command):
    assert "--split needs --scheduler" in command.refusal("run", "example20", "-p", 2, "--split")


def test_rerun_begins_afresh(command, tmp_path):
    command(*OPEN_FOR_HOURS, "--time-limit", 1.5)
    for _ in range(2):
        command("rerun", "out", "--out", "again")
    assert not any("earlier_seconds" in each["details"] for each in stored(tmp_path / "again"))
