//! What the machine, the cgroup and Slurm give this process.

use std::num::NonZeroUsize;
use std::path::Path;
use std::{env, fs};

/// The tightest bound on memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Grant {
    pub bytes: usize,
    /// A subject and its verb.
    pub source: &'static str,
}

/// The standard library heeds affinity and cgroups; a Slurm without either says it by a variable.
pub fn threads() -> usize {
    let available = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    slurm_cpus().map_or(available, |cpus| cpus.min(available))
}

/// Slurm's variables may be left over from another job, so a caller that knows better need not heed them.
pub fn memory(heeds_slurm: bool) -> Option<Grant> {
    let cgroup = fs::read_to_string("/proc/self/cgroup")
        .ok()
        .and_then(|groups| cgroup_limit(&groups, Path::new("/sys/fs/cgroup")));
    let bounds = [
        (slurm_memory().filter(|_| heeds_slurm), "Slurm grants"),
        (cgroup, "the cgroup allows"),
        (proc_bytes("/proc/meminfo", "MemTotal:"), "this machine has"),
    ];
    bounds.into_iter().filter_map(|(bytes, source)| Some(Grant { bytes: bytes?, source })).min()
}

/// To Slurm, 0 means no bound.
fn slurm_number(name: &str) -> Option<usize> {
    env::var(name).ok()?.parse().ok().filter(|&number| number > 0)
}

fn slurm_cpus() -> Option<usize> {
    slurm_number("SLURM_CPUS_PER_TASK").or_else(|| slurm_number("SLURM_CPUS_ON_NODE"))
}

/// A job inherits the variables of one that submits it, so it may have both of two that exclude each other.
/// Nothing says which is its own, and only the larger cannot refuse a run that would fit.
fn slurm_memory() -> Option<usize> {
    let cpus = slurm_number("SLURM_CPUS_ON_NODE").or_else(slurm_cpus).unwrap_or(1);
    let by_cpu = slurm_number("SLURM_MEM_PER_CPU").map(|megabytes| megabytes.saturating_mul(cpus));
    slurm_number("SLURM_MEM_PER_NODE").max(by_cpu)?.checked_mul(1 << 20)
}

/// A field of one of the tables in which Linux counts kilobytes.
pub fn proc_bytes(path: &str, field: &str) -> Option<usize> {
    let table = fs::read_to_string(path).ok()?;
    let kilobytes = table.lines().find_map(|line| line.strip_prefix(field))?.split_whitespace().next()?;
    kilobytes.parse::<usize>().ok()?.checked_mul(1 << 10)
}

/// The least limit on any of `groups`, which lists them as `/proc/self/cgroup` does, or on a parent.
fn cgroup_limit(groups: &str, root: &Path) -> Option<usize> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => (root.to_path_buf(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let limit =
            |group: &Path| fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse::<usize>().ok();
        Path::new(group).ancestors().filter_map(limit).min()
    };
    groups.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_cgroup_counts_in_either_version() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "500\n"),
            ("memory/memory.limit_in_bytes", "900\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_limit("0::/job/step\n", root.path()), Some(500));
        assert_eq!(cgroup_limit("5:cpu:/job\n4:memory:/hidden\n", root.path()), Some(900));
        assert_eq!(cgroup_limit("0::/\n", root.path()), None);
    }
}
