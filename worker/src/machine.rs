//! What this machine offers a worker.

use std::num::NonZeroUsize;

use sysinfo::System;

/// The machine's memory in bytes, or its container's limit if that is less.
pub fn machine_memory() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory).min(system.total_memory())
}

/// The cores that affinity and cgroup quotas leave to this process.
pub(crate) fn cores() -> NonZeroUsize {
    std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

/// `HOST:PID`, by which an administrator finds this process.
pub(crate) fn process_name() -> String {
    format!("{}:{}", System::host_name().as_deref().unwrap_or("unknown"), std::process::id())
}
