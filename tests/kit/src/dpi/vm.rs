//! The node's binary on Debian's kernel under QEMU, with the `bochs` DRM driver.
//! `tests/setup/dpi` unpacks them. DDP and the web page's port on this thread's loopback reach the guest.

use std::fs::Permissions;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

use super::pins::Picture;
use crate::process::{Process, output};

/// Emulation on a busy machine is very slow.
const PATIENCE: Duration = Duration::from_secs(600);

/// `lights` is in the `video` group and `guest` is not. Neither has any capability.
const INIT: &str = r#"#!/bin/busybox sh
/bin/busybox --install -s /bin
mkdir -p /dev /proc /sys /tmp /etc
chmod 777 /tmp
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
mount -t debugfs debug /sys/kernel/debug
for name in drm drm_kms_helper ttm drm_ttm_helper drm_vram_helper drm_shmem_helper bochs e1000; do
    insmod /modules/$name.ko
done
export PATH=/bin:/usr/bin
printf 'root::0:0::/:/bin/sh\nlights::1000:1000::/tmp:/bin/sh\nguest::1001:1001::/tmp:/bin/sh\n' >/etc/passwd
printf 'root::0:\nvideo::44:lights\nlights::1000:\nguest::1001:\n' >/etc/group
chown root:video /dev/dri/card0
chmod 660 /dev/dri/card0
echo 8000000 >/proc/sys/net/core/rmem_max
ip link set lo up
ip address add 10.0.2.15/24 dev eth0
ip link set eth0 up
stty -echo
echo END
while read -r line; do eval "$line"; echo END; done
"#;

pub struct Vm {
    shell: BufReader<UnixStream>,
    monitor: BufReader<UnixStream>,
    _qemu: Process,
    folder: TempDir,
}

impl Vm {
    /// `texts` are files for the guest's root folder. `programs` are copied to the same paths, with
    /// their libraries.
    pub fn boot(texts: &[(&str, &str)], programs: &[&str]) -> Self {
        crate::net::isolate();
        let folder = TempDir::new().unwrap();
        pack(folder.path(), texts, programs);
        let arguments = "-accel tcg -cpu max,la57=off -m 512 -nodefaults -display none -no-reboot \
            -device bochs-display,vgamem=64M,romfile= -device e1000,netdev=net,romfile= \
            -netdev user,id=net,restrict=on,hostfwd=udp:127.0.0.1:4048-:4048,\
            hostfwd=tcp:127.0.0.1:8080-:8080 \
            -serial unix:shell,server=on,wait=on -qmp unix:monitor,server=on,wait=off -initrd initrd";
        let mut command = Command::new(crate::repo("target/vm/qemu"));
        command.args(arguments.split(' ')).current_dir(&folder);
        command.arg("-kernel").arg(crate::repo("target/vm/kernel"));
        command.args(["-append", "console=ttyS0 loglevel=1 panic=-1 no_timer_check fbcon=map:9"]);
        let qemu = Process::start(&mut command, &folder.path().join("qemu.log"));
        let connect = |name: &str| {
            let socket =
                crate::wait_for(name, || UnixStream::connect(folder.path().join(name)).ok());
            socket.set_read_timeout(Some(PATIENCE)).unwrap();
            BufReader::new(socket)
        };
        let (shell, monitor) = (connect("shell"), connect("monitor"));
        let mut vm = Self { shell, monitor, _qemu: qemu, folder };
        vm.ask_qemu(r#"{"execute": "qmp_capabilities"}"#);
        vm.read_answer();
        vm
    }

    /// Runs one line in root's shell, and returns what it printed.
    pub fn run(&mut self, line: &str) -> String {
        writeln!(self.shell.get_mut(), "{line}").unwrap();
        self.read_answer()
    }

    /// Starts a command as `user`, with its output in /tmp/`log`. Returns its process id.
    pub fn start(&mut self, user: &str, command: &str, log: &str) -> String {
        self.run(&format!("su {user} -c 'exec {command}' </dev/null >/tmp/{log} 2>&1 & echo $!"))
    }

    #[track_caller]
    pub fn wait_for_log(&mut self, log: &str, words: &str) {
        let mut text = String::new();
        let found = crate::try_for(PATIENCE / 5, || {
            text = self.run(&format!("sleep 0.2; cat /tmp/{log}"));
            text.contains(words).then_some(())
        });
        assert!(found.is_some(), "no {words:?} in:\n{text}");
    }

    /// The mode that the driver has: its clock in kHz, then four horizontal and four vertical counts.
    pub fn mode(&mut self) -> [usize; 9] {
        let line = self.run("grep 'mode: ' /sys/kernel/debug/dri/0/state");
        let numbers = line.rsplit(':').next().unwrap().split_whitespace().skip(1).take(9);
        let numbers: Vec<usize> = numbers.map(|number| number.parse().unwrap()).collect();
        numbers.try_into().unwrap()
    }

    /// What is being scanned out at this instant. `total` is the mode's, which QEMU does not keep.
    pub fn picture(&mut self, total: (usize, usize)) -> Picture {
        self.ask_qemu(r#"{"execute": "stop"}"#);
        self.ask_qemu(r#"{"execute": "screendump", "arguments": {"filename": "screen.ppm"}}"#);
        self.ask_qemu(r#"{"execute": "cont"}"#);
        let file = std::fs::read(self.folder.path().join("screen.ppm")).unwrap();
        let parts: Vec<&[u8]> = file.splitn(5, u8::is_ascii_whitespace).collect();
        let pixel = |&[red, green, blue]: &[u8; 3]| u32::from_be_bytes([0, red, green, blue]);
        Picture {
            width: str::from_utf8(parts[1]).unwrap().parse().unwrap(),
            total,
            pixels: parts[4].as_chunks().0.iter().map(pixel).collect(),
        }
    }

    fn read_answer(&mut self) -> String {
        let mut answer = String::new();
        while !answer.ends_with("END\r\n") {
            assert!(self.shell.read_line(&mut answer).unwrap() > 0, "the guest died:\n{answer}");
        }
        answer.trim_end_matches("END\r\n").replace('\r', "").trim().to_owned()
    }

    fn ask_qemu(&mut self, request: &str) {
        writeln!(self.monitor.get_mut(), "{request}").unwrap();
        let mut lines = (&mut self.monitor).lines().map(Result::unwrap);
        let is_answer = |line: &String| line.contains("\"return\"") || line.contains("\"error\"");
        let answer = lines.find(is_answer).unwrap();
        assert!(answer.contains("\"return\""), "{request}: {answer}");
    }
}

/// Makes the guest's whole file system, as `initrd`.
fn pack(folder: &Path, texts: &[(&str, &str)], programs: &[&str]) {
    let root = folder.join("root");
    let copy = |from: &Path, to: &str| {
        let to = root.join(to.trim_start_matches('/'));
        std::fs::create_dir_all(to.parent().unwrap()).unwrap();
        std::fs::copy(from, to).unwrap_or_else(|e| panic!("{from:?}: {e}; tests/run installs it"));
    };
    copy(&crate::repo("target/vm/busybox"), "bin/busybox");
    output(Command::new("cp").arg("-r").arg(crate::repo("target/vm/modules")).arg(&root));
    let node = root.join("bin/pixelbridge");
    output(Command::new("strip").args(["-g", "-o"]).arg(&node).arg(crate::node::binary()));
    programs.iter().for_each(|path| copy(Path::new(path), path));
    for program in programs.iter().map(Path::new).chain([node.as_path()]) {
        // A static program has no libraries to list, and makes `ldd` fail.
        let listing = Command::new("ldd").arg(program).output().unwrap().stdout;
        let listing = String::from_utf8_lossy(&listing);
        let libraries = listing.split_whitespace().filter(|word| word.starts_with('/'));
        libraries.for_each(|library| copy(Path::new(library), library));
    }
    for (name, text) in texts.iter().chain(&[("init", INIT)]) {
        std::fs::write(root.join(name), text).unwrap();
    }
    std::fs::set_permissions(root.join("init"), Permissions::from_mode(0o755)).unwrap();
    let archive = "chmod -R a+rX . && find . | cpio --quiet -o -H newc -R 0:0 >../initrd";
    output(Command::new("sh").args(["-c", archive]).current_dir(&root));
}
