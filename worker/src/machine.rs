//! What this process may use: the least that the machine, its cgroups and its Slurm job allow.

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::{Duration, SystemTime};

use sysinfo::System;

/// A worker stops this long before its Slurm job would be killed, so as to hand back its task.
const SLURM_MARGIN: Duration = Duration::from_secs(10);

/// The bytes of memory that the machine, this process's cgroups and its Slurm job allow.
pub fn machine_memory() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    let membership = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = [cgroup_memory(Path::new("/sys/fs/cgroup"), &membership), slurm_memory()];
    limits.into_iter().flatten().fold(system.total_memory(), u64::min)
}

/// The cores that affinity, cgroup quotas and Slurm leave to this process.
pub(crate) fn cores() -> NonZeroUsize {
    let allowed = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    slurm_cores()
        .and_then(|cores| NonZeroUsize::new(cores as usize))
        .map_or(allowed, |cores| cores.min(allowed))
}

/// How long this process's Slurm job lets it work, if it has one.
pub(crate) fn time_left() -> Option<Duration> {
    let end = Duration::from_secs(variable("SLURM_JOB_END_TIME")?);
    Some(end.saturating_sub(SystemTime::UNIX_EPOCH.elapsed().ok()? + SLURM_MARGIN))
}

/// `HOST:PID`, by which an administrator finds this process.
pub(crate) fn process_name() -> String {
    format!("{}:{}", System::host_name().as_deref().unwrap_or("unknown"), std::process::id())
}

/// The lowest limit on the way from this process's cgroup up to the root, in either version.
fn cgroup_memory(root: &Path, membership: &str) -> Option<u64> {
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (tree, file) = match controllers {
            "" => (root.into(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let read =
            |group: &Path| std::fs::read_to_string(tree.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(read).min()
    };
    membership.lines().filter_map(limit).min()
}

fn slurm_cores() -> Option<u64> {
    variable("SLURM_CPUS_PER_TASK").or_else(|| variable("SLURM_CPUS_ON_NODE"))
}

/// Slurm counts in MiB, and 0 means all there is.
fn slurm_memory() -> Option<u64> {
    let per_core = || variable("SLURM_MEM_PER_CPU")?.checked_mul(slurm_cores()?);
    variable("SLURM_MEM_PER_NODE").or_else(per_core)?.checked_mul(1 << 20).filter(|&bytes| bytes > 0)
}

fn variable(name: &str) -> Option<u64> {
    std::env::var(name).ok()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_cgroup_above_the_process_counts() {
        let root = tempfile::TempDir::new().unwrap();
        for (file, limit) in [
            ("slurm/job/step/memory.max", "max\n"),
            ("slurm/job/memory.max", "4096\n"),
            ("slurm/memory.max", "8192\n"),
            ("other/memory.max", "1\n"),
            ("memory/memory.limit_in_bytes", "2048\n"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_memory(root.path(), "0::/slurm/job/step\n"), Some(4096));
        // A container sees its own cgroup as the root, whatever its name outside.
        assert_eq!(cgroup_memory(root.path(), "5:cpu:/other\n4:memory:/docker/abc\n"), Some(2048));
        assert_eq!(cgroup_memory(root.path(), "0::/\n"), None);
    }
}
