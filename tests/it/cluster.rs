//! The sbatch script on a real one-node Slurm.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::common::{Sandbox, example_data, files_in, project, shared, succeed};

/// Stops its daemons when it is dropped.
struct Slurm<'a> {
    sandbox: &'a Sandbox,
    daemons: Vec<Child>,
}

impl<'a> Slurm<'a> {
    fn start(sandbox: &'a Sandbox) -> Self {
        let configuration = std::fs::read_to_string(shared("peers/slurm.conf")).unwrap();
        sandbox.write("slurm.conf", configuration.replace("@DIR@", &sandbox.path("").to_string_lossy()));
        ["state", "spool"].iter().for_each(|folder| std::fs::create_dir(sandbox.path(folder)).unwrap());
        let mut slurm = Self { sandbox, daemons: Vec::new() };
        for daemon in ["slurmctld -D", "slurmd -D -N localhost"] {
            slurm.daemons.push(
                slurm.command(daemon).stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect(daemon),
            );
        }
        slurm.wait_for("sinfo --noheader --format %t", |state| state.trim() == "idle");
        slurm
    }

    fn command(&self, words: &str) -> Command {
        let mut words = words.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(self.sandbox.path(""));
        command.env("SLURM_CONF", self.sandbox.path("slurm.conf")).env("SKLAR", env!("CARGO_BIN_EXE_sklar"));
        command
    }

    fn wait_for(&self, query: &str, is_ready: impl Fn(&str) -> bool) {
        for _ in 0..1200 {
            let output = self.command(query).output().unwrap();
            if output.status.success() && is_ready(&String::from_utf8_lossy(&output.stdout)) {
                return;
            }
            std::thread::sleep(Duration::from_millis(100));
        }
        panic!("`{query}` never gave the answer");
    }
}

impl Drop for Slurm<'_> {
    fn drop(&mut self) {
        for daemon in &mut self.daemons {
            let _ = Command::new("sh").args(["-c", &format!("kill {}", daemon.id())]).status();
            let _ = daemon.wait();
        }
    }
}

/// The first task gets the signal that warns of the time limit, and must requeue itself.
#[test]
#[ignore = "needs Slurm, root and ../shared"]
fn a_job_array_with_a_requeued_task_equals_the_unsharded_run() {
    let sandbox = Sandbox::new();
    let slurm = Slurm::start(&sandbox);
    let study =
        "--columns PLN,HUF,SEK --from 2014-01-01 --pairs --copula t,gumbel --chains 2 --draws 1000 --thin 20";
    let mut submit = slurm.command("sbatch --parsable --array=1-3");
    submit
        .args([&project("models/slurm_array.sbatch"), "compare", &example_data(), "--run", "shared"])
        .args(study.split(' '));
    let job = succeed(&mut submit).trim().to_owned();

    slurm.wait_for("find . -path *1-2-PLN-HUF/ar1-garch-t-t/chain_1.draws", |found| !found.is_empty());
    succeed(&mut slurm.command(&format!("scancel --batch --signal=USR1 {job}_1")));
    slurm.wait_for(&format!("scontrol show job {job}_1"), |state| {
        state.contains("Restarts=1") && state.contains("PENDING")
    });
    // Slurm holds a requeued task back for two minutes.
    succeed(&mut slurm.command(&format!("scontrol update JobId={job}_1 StartTime=now")));
    slurm.wait_for("squeue --noheader", str::is_empty);

    let log = sandbox.read(&format!("sklar-{job}_1.log"));
    assert!(log.contains("interrupted") && log.contains("Shard 1/3 is done"), "{log}");
    assert_eq!(sandbox.json("summary shared"), sandbox.json(&format!("compare EXAMPLE {study} --run whole")));
    ["shared", "whole"].iter().for_each(|run| drop(sandbox.run(&format!("export {run} --out {run}-out"))));
    assert!(files_in(&sandbox.path("shared-out")) == files_in(&sandbox.path("whole-out")));
}
