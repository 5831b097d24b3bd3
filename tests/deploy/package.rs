//! Installing, upgrading and purging the package with the real dpkg.

use std::fs;
use std::process::Command;

use kit::process::{output, refusal};

use crate::scratch_root::ScratchRoot;
use crate::{assert_has, deb};

const INSTALL: &str = "dpkg --install /tmp/package.deb";
/// Makes and installs a later version, whose example configuration differs.
const UPGRADE: &str = "
    rm -rf /tmp/next
    dpkg-deb --raw-extract /tmp/package.deb /tmp/next
    sed -i 's/^Version: .*/&+1/' /tmp/next/DEBIAN/control
    echo '# A new remark.' >>/tmp/next/usr/share/pixelbridge/config.toml
    dpkg-deb -Znone --build /tmp/next /tmp/next.deb
    rm -r /tmp/next
    dpkg --install /tmp/next.deb";
const CONFIG: &str = "etc/pixelbridge/config.toml";
const ENABLED: &str = "etc/systemd/system/multi-user.target.wants/pixelbridge.service";

fn token(root: &ScratchRoot) -> String {
    let config: toml::Table = fs::read_to_string(root.path(CONFIG)).unwrap().parse().unwrap();
    config["web"]["token"].as_str().unwrap().to_owned()
}

#[test]
fn it_installs_upgrades_over_an_edited_configuration_and_purges() {
    let root = ScratchRoot::new();
    let traces = || root.run("find /etc /usr /var -iname '*pixelbridge*'");
    let (said, first_token) = (root.run(INSTALL), token(&root));
    assert_eq!(first_token.len(), 24);
    assert_has(&said, &first_token);
    assert_has(&said, ".local:8080");
    assert_eq!(root.run("dpkg --verify pixelbridge"), "");
    let rights = root.run(&format!("stat -c '%a %U' /etc/pixelbridge /{CONFIG}"));
    assert_eq!(rights, "750 pixelbridge\n640 pixelbridge\n");
    let groups = root.run("id -Gn pixelbridge");
    for group in ["spi", "dialout", "video", "audio"] {
        assert_has(&groups, group);
    }
    assert_eq!(root.run("stat -c %U /var/lib/pixelbridge/sequences"), "pixelbridge\n");
    assert_has(&fs::read_to_string(root.path(CONFIG)).unwrap(), "[xlights]\nupload = true");
    assert!(root.path(ENABLED).is_symlink());
    assert_has(&root.run("pixelbridge doctor"), "the service may read and save its configuration");

    let edited =
        fs::read_to_string(root.path(CONFIG)).unwrap().replace("pixels = 50", "pixels = 77");
    fs::write(root.path(CONFIG), &edited).unwrap();
    let said = root.run(UPGRADE);
    assert!(!said.contains(&first_token) && !said.contains("Configuration file"), "{said}");
    assert_eq!(fs::read_to_string(root.path(CONFIG)).unwrap(), edited);
    assert_eq!(root.run("ls -A /etc/pixelbridge"), "config.toml\n");
    assert_has(&root.run("pixelbridge check"), "77 pixels");

    root.run(&format!("dpkg --remove pixelbridge; {INSTALL}"));
    assert_eq!(fs::read_to_string(root.path(CONFIG)).unwrap(), edited);
    assert!(root.path(ENABLED).is_symlink());

    fs::write(root.path(format!("{CONFIG}.previous")), &edited).unwrap();
    root.run(&format!("mkdir /{CONFIG}.history; touch /{CONFIG}.history/1.toml"));
    let said = root.run("dpkg --purge pixelbridge");
    assert!(!said.contains("warning"), "{said}");
    assert_eq!(traces(), "");

    root.run(INSTALL);
    assert_ne!(token(&root), first_token);
    let sequence = root.path("var/lib/pixelbridge/sequences/carol.fseq");
    fs::write(&sequence, "").unwrap();
    root.run("dpkg --purge pixelbridge");
    assert!(sequence.exists());
}

#[test]
fn an_upgrade_from_the_first_release_turns_nothing_on_and_opens_the_library_to_uploads() {
    const RELEASED: &str = include_str!("released-config.toml");
    let root = ScratchRoot::new();
    root.run("mkdir -p /etc/pixelbridge /var/lib/pixelbridge/sequences");
    fs::write(root.path(CONFIG), RELEASED).unwrap();
    fs::write(root.path("var/lib/pixelbridge/sequences/carol.fseq"), "").unwrap();
    root.run(INSTALL);
    assert_eq!(fs::read_to_string(root.path(CONFIG)).unwrap(), RELEASED);
    assert_has(&root.run("pixelbridge check"), "50 pixels");
    assert_eq!(root.run("stat -c %U /var/lib/pixelbridge/sequences/carol.fseq"), "pixelbridge\n");
}

#[test]
fn under_systemd_it_starts_the_service_and_respects_one_that_was_disabled() {
    let root = ScratchRoot::new();
    // These only say how they were called. The service is enabled if its link is there.
    root.run(&format!(
        r#"mkdir -p /run/systemd/system
        cat >/usr/local/bin/systemctl <<'END'
#!/bin/sh
case "$*" in
*preset*) exec /bin/systemctl --root=/ "$@" ;;
*is-enabled*) [ -L /{ENABLED} ] && echo enabled || echo disabled ;;
*is-active*) exit 3 ;;
*) echo "called ${{0##*/}} $*" ;;
esac
END
        chmod +x /usr/local/bin/systemctl
        ln -f /usr/local/bin/systemctl /usr/local/bin/udevadm
        ln -f /usr/local/bin/systemctl /lib/systemd/systemd-sysctl"#
    ));
    let said = root.run(INSTALL);
    for call in
        ["systemd-sysctl", "udevadm trigger", "systemctl daemon-reload", "restart pixelbridge"]
    {
        assert_has(&said, call);
    }
    let said = root.run(UPGRADE);
    assert!(said.contains("restart pixelbridge") && !said.contains("stop pixelbridge"), "{said}");

    fs::remove_file(root.path(ENABLED)).unwrap();
    let said = root.run(UPGRADE);
    assert!(!said.contains("restart pixelbridge") && !root.path(ENABLED).is_symlink(), "{said}");
    assert_has(&root.run("dpkg --remove pixelbridge"), "stop pixelbridge");
}

#[test]
fn flash_finds_the_packaged_images_and_says_how_to_get_them_without_it() {
    let root = ScratchRoot::new();
    let flash = "flash uno --device /dev/null || true";
    root.run(&format!(
        "{INSTALL}; mkdir -p /root/.cargo/bin; cp /usr/bin/pixelbridge /root/.cargo/bin"
    ));
    assert_has(
        &root.run(&format!("pixelbridge {flash}")),
        "writing /usr/share/pixelbridge/firmware/uno.hex",
    );
    let said = root.run(&format!("dpkg --purge pixelbridge; /root/.cargo/bin/pixelbridge {flash}"));
    assert_has(&said, "Run `firmware/build uno`");
}

#[test]
fn both_packages_have_every_part_and_suit_bookworm() {
    for arch in ["amd64", "arm64"] {
        let tree = tempfile::tempdir().unwrap();
        output(Command::new("dpkg-deb").arg("--extract").arg(deb(arch)).arg(tree.path()));
        let read = |path: &str| fs::read(tree.path().join(path)).expect(path);
        for image in ["mega2560.hex", "uno.hex", "pico.uf2"] {
            assert!(read(&format!("usr/share/pixelbridge/firmware/{image}")).len() > 1024);
        }
        for (path, words) in [
            ("usr/share/pixelbridge/pixelbridge.xcontroller", "<Vendor"),
            ("usr/share/fish/vendor_completions.d/pixelbridge.fish", "import-xlights"),
            ("usr/share/zsh/vendor-completions/_pixelbridge", "#compdef pixelbridge"),
            ("etc/avahi/services/pixelbridge.service", "<port>8080</port>"),
            ("lib/udev/rules.d/70-pixelbridge.rules", "ID_MM_DEVICE_IGNORE"),
        ] {
            assert_has(&String::from_utf8(read(path)).unwrap(), words);
        }

        let inside =
            |script| output(Command::new("bash").args(["-ec", script]).current_dir(tree.path()));
        assert_has(
            &inside("man -l usr/share/man/man1/pixelbridge.1.gz"),
            "/etc/pixelbridge/config.toml",
        );
        assert_has(&inside("man -l usr/share/man/man1/pixelbridge-flash.1.gz"), "mega2560");
        let complete = "source usr/share/bash-completion/completions/pixelbridge
            COMP_WORDS=(pixelbridge doc) COMP_CWORD=1; _pixelbridge pixelbridge doc pixelbridge; echo $COMPREPLY";
        assert_eq!(inside(complete), "doctor\n");

        let triggers =
            output(Command::new("dpkg-deb").arg("--info").arg(deb(arch)).arg("triggers"));
        assert_has(&triggers, "activate-noawait update-initramfs");
        let depends = output(Command::new("dpkg-deb").arg("--field").arg(deb(arch)).arg("Depends"));
        let glibc = depends.strip_prefix("libc6 (>= 2.").and_then(|rest| rest.split(')').next());
        assert!(glibc.unwrap().parse::<u32>().unwrap() <= 36, "{depends}");
    }
}

#[test]
fn another_architecture_is_refused_before_anything_is_built() {
    let errors = refusal(Command::new(kit::repo("deploy/package")).args(["--arch", "armhf"]));
    assert_has(&errors, "arm64|amd64");
}
