//! How much memory the process may use.

use std::path::Path;

/// `read` gives the text of a file, if there is one.
pub(super) fn available_in(read: impl Fn(&str) -> Option<String>) -> usize {
    let text = |file: &str| read(file).unwrap_or_default();
    let free = number_after(&text("/proc/meminfo"), "MemAvailable:").map(|kilobytes| kilobytes << 10);
    let limits = text("/proc/self/limits");
    let limits = ["Max address space", "Max data size"].map(|label| number_after(&limits, label));
    let groups = cgroup_files(&text("/proc/self/cgroup")).into_iter().map(|file| number_after(&text(&file), ""));
    groups.chain(limits).chain([free]).flatten().min().unwrap_or(usize::MAX) / 5 * 4
}

/// The files with the memory limits of the process's cgroups and their ancestors, in version 2 and version 1.
fn cgroup_files(groups: &str) -> Vec<String> {
    let groups = groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => Some(("/sys/fs/cgroup", group, "memory.max")),
        [_, "memory", group] => Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
        _ => None,
    });
    let files = groups.flat_map(|(root, group, file)| {
        Path::new(group).ancestors().map(move |at| format!("{root}{}/{file}", at.display()).replace("//", "/"))
    });
    files.collect()
}

fn number_after(text: &str, label: &str) -> Option<usize> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_bound_counts() {
        let mut files =
            vec![("/proc/self/cgroup", "4:memory:/old\n0::/jobs/one\n"), ("/sys/fs/cgroup/memory.max", "max\n")];
        let available = |files: &[(&str, &str)]| {
            available_in(|wanted| files.iter().find(|(name, _)| *name == wanted).map(|(_, text)| (*text).to_owned()))
        };
        assert!(available(&files) > usize::MAX / 2);
        for (file, text, expected) in [
            ("/proc/meminfo", "MemTotal: 20 kB\nMemAvailable:   10 kB\n", 8192),
            ("/sys/fs/cgroup/jobs/memory.max", "5000\n", 4000),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "4000\n", 3200),
            ("/proc/self/limits", "Max data size  unlimited  unlimited\nMax address space  1000  9000  bytes\n", 800),
        ] {
            files.push((file, text));
            assert_eq!(available(&files), expected);
        }
    }
}
