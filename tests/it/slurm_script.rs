//! Which shard the sbatch script gives to each task of an array. `cluster` runs it on a real Slurm.
#![cfg(unix)]

use std::process::Command;

use crate::common::project;

/// Runs every task with the variables that Slurm sets, and with `echo` in the place of sklar. Gives
/// each task's shard, or its refusal.
fn submit(tasks: &[u32], step: u32, shards: Option<&str>) -> Vec<Result<String, String>> {
    let run = |task: &u32| {
        let array = [
            ("ID", *task),
            ("MIN", tasks[0]),
            ("MAX", tasks[tasks.len() - 1]),
            ("STEP", step),
            ("COUNT", tasks.len() as u32),
        ];
        let variables = array.map(|(name, value)| (format!("SLURM_ARRAY_TASK_{name}"), value.to_string()));
        outcome(script().envs(variables).envs(shards.map(|count| ("SKLAR_SHARDS", count))))
    };
    tasks.iter().map(run).collect()
}

fn script() -> Command {
    let mut command = Command::new("bash");
    command.args([&project("models/slurm_array.sbatch"), "compare", "x.csv"]);
    command.env_clear().env("PATH", std::env::var_os("PATH").unwrap()).env("SKLAR", "echo");
    command
}

fn outcome(command: &mut Command) -> Result<String, String> {
    let output = command.output().expect("bash starts");
    let [said, complaint] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    match said.split_whitespace().collect::<Vec<_>>()[..] {
        ["compare", "x.csv", "--shard", shard, "--threads", "1"] if output.status.success() => {
            Ok(shard.into())
        }
        [] if output.status.code() == Some(2) => Err(complaint),
        _ => panic!("{}: {said} {complaint}", output.status),
    }
}

#[test]
fn every_range_covers_all_the_shards_once() {
    let arrays: [(&[u32], u32); 7] = [
        (&[1, 2, 3], 1),
        (&[0, 1, 2, 3], 1),
        (&[1, 3, 5, 7], 2),
        (&[10, 15, 20], 5),
        (&[3], 1),
        (&[0], 1),
        (&[3, 7], 1),
    ];
    for (tasks, step) in arrays {
        let expected: Vec<_> =
            (1..=tasks.len()).map(|shard| Ok(format!("{shard}/{}", tasks.len()))).collect();
        assert_eq!(submit(tasks, step, None), expected, "{tasks:?}");
    }
}

#[test]
fn some_shards_can_be_repeated() {
    assert_eq!(submit(&[2, 3, 8], 1, Some("8")), ["2/8", "3/8", "8/8"].map(|shard| Ok(shard.into())));
}

#[test]
fn no_task_starts_where_the_shards_cannot_be_told() {
    let cases = [
        (submit(&[1, 2, 7], 1, None), "--array=1-3"),
        (submit(&[0, 2], 1, Some("4")), "from 1 to 4"),
        (submit(&[3, 9], 1, Some("8")), "from 1 to 8"),
        (submit(&[1], 1, Some("many")), "SKLAR_SHARDS is 'many'"),
        (vec![outcome(&mut script())], "--array=1-N"),
    ];
    for (tasks, remedy) in cases {
        assert!(tasks.iter().all(|task| task.as_ref().is_err_and(|text| text.contains(remedy))), "{tasks:?}");
    }
}
