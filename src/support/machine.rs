//! How much memory the operating system will give this process.

use std::path::Path;
use std::sync::LazyLock;

/// A table that grows has its old and its new self at once, and the new one may be the larger by far. So a command may
/// add only one part in this many of what is left.
const MARGIN: usize = 4;

/// The bytes that were left when the first session started, if there is any limit.
static ROOM: LazyLock<Option<Room>> = LazyLock::new(|| {
    let usage = memory_stats::memory_stats()?;
    let of_process = address_space().map(|limit| limit.saturating_sub(usage.virtual_mem));
    let memberships = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let of_container = container(Path::new("/sys/fs/cgroup"), &memberships);
    let bytes =
        of_process.into_iter().chain(of_container.map(|limit| limit.saturating_sub(usage.physical_mem))).min()?;
    Some(Room { bytes, resident_at_first: usage.physical_mem })
});

struct Room {
    bytes: usize,
    resident_at_first: usize,
}

/// The most megabytes that one command can safely add, if the process or its container has a limit.
pub fn safe_megabytes() -> Option<usize> {
    ROOM.as_ref().map(|room| ((room.bytes / MARGIN) >> 20).max(1))
}

/// Whether earlier commands have taken so much that the next one has not its share left.
pub fn is_short_of_memory() -> bool {
    ROOM.as_ref().is_some_and(|room| {
        let resident = memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem);
        resident.saturating_sub(room.resident_at_first) > room.bytes / MARGIN / 2
    })
}

/// What `ulimit -v` and `ulimit -d` allow.
#[cfg(target_os = "linux")]
fn address_space() -> Option<usize> {
    use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
    let limits = [Resource::RLIMIT_AS, Resource::RLIMIT_DATA].into_iter().filter_map(|kind| getrlimit(kind).ok());
    limits.map(|(soft, _)| soft).filter(|&soft| soft != RLIM_INFINITY).min()?.try_into().ok()
}

#[cfg(not(target_os = "linux"))]
fn address_space() -> Option<usize> {
    None
}

/// The least limit of the control groups that `memberships` lists, and of their ancestors, in either version.
fn container(mount: &Path, memberships: &str) -> Option<usize> {
    /// The first version writes a huge number for no limit.
    const NO_LIMIT: u64 = 1 << 60;
    let mut limits: Vec<u64> = Vec::new();
    for membership in memberships.lines() {
        let (controllers, group) = membership.split_once(':')?.1.split_once(':')?;
        let (folder, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|own| own == "memory") => (mount.join("memory"), "memory.limit_in_bytes"),
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let text = std::fs::read_to_string(folder.join(group).join(file)).unwrap_or_default();
            limits.extend(text.trim().parse::<u64>().ok().filter(|&limit| limit < NO_LIMIT));
        }
    }
    limits.into_iter().min()?.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_on_the_way_up_counts_in_both_versions() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("a/b/memory.max", "max\n"),
            ("a/memory.max", "3000\n"),
            ("memory/c/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/memory.limit_in_bytes", "2000\n"),
        ] {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let limit = |memberships| container(mount.path(), memberships);
        assert_eq!(limit("0::/a/b\n"), Some(3000));
        assert_eq!(limit("5:cpu:/a\n4:memory:/c\n0::/\n"), Some(2000));
        assert_eq!(limit("0::/elsewhere\n"), None);
    }
}
