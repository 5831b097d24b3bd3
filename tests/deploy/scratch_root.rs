//! A small Debian system in a temporary folder. The package is never installed anywhere else.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use kit::process::output;
use tempfile::TempDir;

pub struct ScratchRoot(TempDir);

impl ScratchRoot {
    /// The amd64 package is in it as /tmp/package.deb.
    pub fn new() -> Self {
        let root = Self(TempDir::new().unwrap());
        let unpack =
            ["--no-same-owner", "--exclude=./dev/*", "--exclude=./usr/share/locale", "-xf"];
        let system = crate::built("debian/bookworm.tar");
        output(Command::new("tar").args(unpack).arg(system).current_dir(root.0.path()));
        fs::set_permissions(root.0.path(), fs::Permissions::from_mode(0o755)).unwrap();
        fs::copy(crate::deb("amd64"), root.path("tmp/package.deb")).unwrap();
        root
    }

    pub fn path(&self, path: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(path)
    }

    /// Runs a script inside it, which must succeed with no input. Returns all that it printed.
    #[track_caller]
    pub fn run(&self, script: &str) -> String {
        const ENTER: &str = r#"
            for device in dev/null dev/urandom; do touch $device && mount --bind /$device $device; done
            exec chroot . "$@" 2>&1"#;
        // In a user namespace only root exists, so files can only seem to be another user's.
        let users = fs::read_to_string("/proc/self/uid_map").unwrap();
        let pretend = "env FAKEROOTDONTTRYCHOWN=1 fakeroot -i /tmp/owners -s /tmp/owners";
        let pretend = if users.trim_end().ends_with(" 1") { pretend } else { "" };
        fs::File::options().append(true).create(true).open(self.path("tmp/owners")).unwrap();

        let mut command = Command::new("unshare");
        command.args(["--mount", "--net", "--ipc", "sh", "-ec", ENTER, "sh"]);
        command.args(pretend.split_whitespace()).args(["sh", "-ec", script]);
        command.env_clear().env("PATH", "/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin");
        output(command.current_dir(self.0.path()))
    }
}
