//! How much memory the process may use, and uses. Where `/proc` is missing, no bound is known.

use std::fs::read_to_string;
use std::path::Path;

/// Four fifths of the least of free memory, the cgroup's limit and the address-space limit.
pub fn available_memory() -> usize {
    let free = number_after("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes << 10);
    let address_space = number_after("/proc/self/limits", "Max address space");
    [free, address_space, cgroup_limit()].into_iter().flatten().min().unwrap_or(usize::MAX) / 5 * 4
}

/// The bytes of the process that are in memory now.
pub fn resident_memory() -> usize {
    number_after("/proc/self/status", "VmRSS:").map_or(0, |kilobytes| kilobytes << 10)
}

fn cgroup_limit() -> Option<usize> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let limits = groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => Some(("/sys/fs/cgroup", group, "memory.max")),
        [_, "memory", group] => Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
        _ => None,
    });
    limits
        .flat_map(|(root, group, file)| {
            Path::new(group)
                .ancestors()
                .filter_map(move |at| number_after(&format!("{root}{}/{file}", at.display()), ""))
        })
        .min()
}

fn number_after(file: &str, label: &str) -> Option<usize> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}
