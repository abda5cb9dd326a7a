//! The memory limit of the process's control group, as containers and batch systems set it.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy)]
enum Version {
    One,
    Two,
}

/// The lowest limit of the process's own group and its ancestors. `root` is that of the file system.
pub fn memory_limit(root: &Path) -> Option<u64> {
    let groups = read_to_string(root.join("proc/self/cgroup")).ok()?;
    let mounts = read_to_string(root.join("proc/self/mountinfo")).ok()?;
    let limit_files = groups.lines().filter_map(membership).flat_map(|(version, group)| {
        mounts.lines().filter_map(move |mount| version.limit_files(group, mount)).flatten()
    });
    // A group without a limit says `max`, or has no such file.
    let limit = |file: PathBuf| read_to_string(root.join(file)).ok()?.trim().parse().ok();
    limit_files.filter_map(limit).min()
}

fn names_memory(controllers: &str) -> bool {
    controllers.split(',').any(|controller| controller == "memory")
}

/// The group on a line of `/proc/self/cgroup`, if it can limit memory.
fn membership(line: &str) -> Option<(Version, &Path)> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    match controllers {
        "" => Some((Version::Two, Path::new(group))),
        _ => names_memory(controllers).then_some((Version::One, Path::new(group))),
    }
}

impl Version {
    /// The files of `group` and its ancestors under a line of `/proc/self/mountinfo`.
    fn limit_files(self, group: &Path, mount: &str) -> Option<Vec<PathBuf>> {
        let (place, system) = mount.split_once(" - ")?;
        let file = match (self, &Vec::from_iter(system.split(' '))[..]) {
            (Version::One, ["cgroup", _, options]) if names_memory(options) => {
                "memory.limit_in_bytes"
            }
            (Version::Two, ["cgroup2", ..]) => "memory.max",
            _ => return None,
        };
        let mut fields = place.split(' ').skip(3);
        // A container mounts only its own part of the hierarchy.
        let (top, folder) = (fields.next()?, Path::new(fields.next()?.trim_start_matches('/')));
        let ancestors = group.strip_prefix(top).ok()?.ancestors();
        Some(ancestors.map(|ancestor| folder.join(ancestor).join(file)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let process = [("proc/self/cgroup", groups), ("proc/self/mountinfo", mounts)];
        for (path, text) in process.iter().chain(files) {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        }
        memory_limit(root.path())
    }

    #[test]
    fn the_lowest_limit_among_the_ancestors_holds() {
        let mounts = "30 23 0:26 / /groups rw shared:4 - cgroup2 cgroup2 rw";
        let files = [
            ("groups/batch/memory.max", "9000"),
            ("groups/batch/job/memory.max", "4000"),
            ("groups/batch/job/step/memory.max", "max"),
            ("groups/batch/other/memory.max", "1000"),
        ];
        assert_eq!(limit("0::/batch/job/step/task", mounts, &files), Some(4000));
        assert_eq!(limit("0::/", mounts, &files), None);
    }

    #[test]
    fn version_one_is_read_under_its_own_mount() {
        let mounts = "37 36 0:33 / /cpu rw - cgroup cgroup rw,cpu\n\
                      40 36 0:36 /box /memory rw - cgroup cgroup rw,memory";
        let files = [
            ("memory/memory.limit_in_bytes", "9223372036854771712"),
            ("memory/job/memory.limit_in_bytes", "2000"),
            ("memory/other/memory.limit_in_bytes", "1000"),
        ];
        assert_eq!(limit("4:memory:/box/job\n1:cpu:/box/other\n0::/", mounts, &files), Some(2000));
    }
}
