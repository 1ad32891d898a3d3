//! Shards, memory limits, signals and the summary for programs.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};

use signal_hook::consts::{SIGTERM, SIGUSR1, SIGXCPU};

use crate::dna::Dna;
use crate::harness::{Folder, Outcome, fasta};

/// Four megabases with a few long repeats.
fn large_input() -> Folder {
    let mut dna = Dna::new(1);
    let mut letters = dna.random(4_000_000);
    for start in [0, 700_000, 1_500_000] {
        letters.extend(dna.mutated(&letters[start..start + 5000], 1));
    }
    Folder::with(&[("in.fa", &fasta(&[("a", &letters)]))])
}

#[test]
fn shards_of_every_command_join_into_the_whole() {
    let folder = Folder::with(&[]);
    for line in [
        "find REAL --preset fast -f maf",
        "find REAL --guaranteed -l 200 --min-identity 96",
        "exact REAL -l 30",
        "tandem REAL",
        "tandem REAL -f trf",
        "tandem REAL --model perfect -l 20 -f gff3",
        "search REAL -p GCCTGTAATCCCAGC -k 2",
        "exact REAL -l 30 --unique -f mummer",
    ] {
        folder.shards_join(line, 5);
    }
}

#[test]
fn a_job_array_gives_the_shard() {
    let folder = Folder::with(&[]);
    let in_array = |numbers: [&str; 4]| {
        let variables = ["ID", "COUNT", "MIN", "MAX"].map(|name| format!("SLURM_ARRAY_TASK_{name}"));
        Outcome::of(folder.command("exact REAL --shard auto").envs(variables.into_iter().zip(numbers)))
    };
    let expected = folder.output("exact REAL --shard 2/3");
    assert_eq!(in_array(["2", "3", "1", "3"]).stdout, expected);
    assert_eq!(in_array(["1", "3", "0", "2"]).stdout, expected);
    assert!(in_array(["3", "2", "1", "3"]).stderr.contains("without gaps"));
    assert!(in_array([""; 4]).stderr.contains("sbatch --array"));
    folder.refuses("exact REAL --shard 0/3", 2, &["from 1 to N"]);
}

#[test]
fn too_small_a_limit_names_one_that_gives_the_same_result() {
    let folder = large_input();
    for line in ["find in.fa --preset fast", "exact in.fa --step 1"] {
        for limit in ["1M", "20M"] {
            let refusal = folder.run(&format!("{line} --memory {limit}"));
            assert_eq!((refusal.status, &*refusal.stdout), (Some(1), ""));
            let enough = refusal.stderr.split_whitespace().next_back().unwrap();
            let limited = folder.output(&format!("{line} --memory {enough} --summary summary.json"));
            assert!(!limited.is_empty() && limited == folder.output(line));
        }
        assert!(folder.json("summary.json")["blocks"].as_u64().unwrap() > 1);
    }
}

#[test]
fn temporary_files_go_to_tmpdir_and_leave_nothing() {
    let folder = large_input();
    let with_tmpdir = |name: &str| {
        Outcome::of(folder.command("exact in.fa --step 1 --memory 60M").env("TMPDIR", folder.path(name)))
    };
    assert_eq!(with_tmpdir(".").status, Some(0));
    assert_eq!(folder.names(), ["in.fa"]);
    assert!(with_tmpdir("absent").stderr.contains("set TMPDIR"));
}

#[test]
fn a_run_beyond_its_slurm_grant_is_refused_with_a_cure() {
    let folder = large_input();
    let granted = |flags: &str| {
        Outcome::of(folder.command(&format!("exact in.fa --step 1 {flags}")).env("SLURM_MEM_PER_NODE", "60"))
    };
    let refusal = granted("");
    assert_eq!(refusal.status, Some(1));
    assert!(
        refusal.stderr.contains("Slurm grants 62M; ask for that much, or add --memory 62M"),
        "{refusal:?}"
    );
    assert_eq!(granted("--memory 62M").status, Some(0));
}

#[test]
fn variables_of_another_job_refuse_nothing() {
    let folder = large_input();
    let run = |flags: &str, variables: &[(&str, &str)]| {
        let mut command = folder.command(&format!("exact in.fa --step 1 {flags}"));
        Outcome::of(command.env("SLURM_CPUS_ON_NODE", "2").envs(variables.iter().copied())).status
    };
    let (per_node, per_cpu) = ("SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU");
    assert_eq!(run("", &[(per_node, "20"), (per_cpu, "500")]), Some(0));
    assert_eq!(run("", &[(per_node, "1000"), (per_cpu, "10")]), Some(0));
    assert_eq!(run("", &[(per_node, "20"), (per_cpu, "10")]), Some(1));
    assert_eq!(run("--memory 500M", &[(per_node, "1")]), Some(0));
}

#[test]
fn a_refusal_names_no_flag_that_the_command_lacks() {
    let folder = Folder::with(&[("in.fa", b">a\nACGT\n")]);
    let refusal = Outcome::of(folder.command("search in.fa -p ACG -q").env("SLURM_MEM_PER_NODE", "1"));
    refusal.is_one_error("Slurm grants");
    assert!(!refusal.stderr.contains("--"), "{refusal:?}");
}

/// Sends a signal to a run that is reading, after `setup` in its shell. Returns how it ended and its files.
fn signalled(setup: &str, signal: &str) -> (ExitStatus, Vec<String>) {
    let (folder, mut command) = (Folder::with(&[]), Command::new("sh"));
    let script = format!("{setup}; exec \"$0\" exact - -q -o out.paf --summary summary.json");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_refrain")]).current_dir(folder.path("."));
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so that the outputs are open by the time it is written.
    let mut input = child.stdin.take().unwrap();
    input.write_all(&fasta(&[("a", &Dna::new(1).random(2_000_000))])).unwrap();
    folder.shell(&format!("kill -{signal} {}", child.id()));
    // A run that should end gets no end of its input to race with.
    let _open = (!setup.starts_with("trap")).then_some(input);
    (child.wait().unwrap(), folder.names())
}

#[test]
fn a_signal_stops_it_and_leaves_no_file() {
    for (name, number) in [("TERM", SIGTERM), ("USR1", SIGUSR1), ("XCPU", SIGXCPU)] {
        let (status, files) = signalled("ulimit -c 0", name);
        assert_eq!((status.signal(), files), (Some(number), vec![]));
    }
}

#[test]
fn a_signal_that_was_ignored_stays_so() {
    for name in ["HUP", "INT", "TERM"] {
        let (status, files) = signalled(&format!("trap '' {name}"), name);
        assert!(status.success() && files == ["out.paf", "summary.json"], "{name}: {status}");
    }
}

#[test]
fn the_summary_comes_as_json_even_when_quiet() {
    let folder = Folder::with(&[("in.fa", b">a\nAC-GT\n")]);
    let output = folder.output("find REAL in.fa -q --shard 1/2 --summary summary.json");
    let facts = folder.json("summary.json");
    assert_eq!(facts["results"]["pairs"], output.lines().count());
    assert_eq!([&facts["inputs"][0]["bases"], &facts["parameters"]["min_length"]], [300_000, 100]);
    assert_eq!(facts["shard"], "1/2");
    assert!(facts["warnings"][0].as_str().unwrap().contains("gap signs"));
    folder.refuses("find in.fa --summary in.fa", 1, &["also an input"]);
    folder.refuses("find in.fa --summary out -o ./out", 2, &["its own file"]);
}
