//! Why the lights may be dark or wrong, in words. Every part of the node reports in this one form.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Lights are probably dark or wrong because of it.
    Warning,
    /// It may well be meant.
    Note,
}

/// Programs know a kind by its name in snake case, so none may be renamed. docs/troubleshooting.md
/// explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[cfg_attr(test, derive(strum::EnumIter))]
#[strum(serialize_all = "snake_case")]
pub enum FindingKind {
    // What a console sends.
    UniverseOffByOne,
    UnusedUniverse,
    UnusedDdp,
    UniverseSize,
    DdpOffset,
    Outranked,
    FasterThanOutput,
    // Packets that are dropped.
    Preview,
    NoLevels,
    DdpDestination,
    OutOfSequence,
    Duplicate,
    TooManySources,
    Malformed,
    DraftSacn,
    ArtAddress,
    Ipv6,
    // The network.
    KernelDrop,
    ReceiveBuffer,
    InterfaceMissing,
    OtherInterface,
    PortClosed,
    Multicast,
    WebPort,
    // Outputs.
    LightsOff,
    OutputFailed,
    UnusedOutput,
    SpiBuffer,
    CoreClock,
    SpiWithoutDma,
    SharedBus,
    RestingLevel,
    SlowDither,
    // The configuration.
    ReloadRefused,
    UnreachableStrand,
    Overlap,
    Percent,
    Milliamps,
    Gamma,
    Layout,
    KnownToken,
    Encoding,
    // The show.
    Show,
    ShowHours,
    ShowRate,
    StaleSequence,
    MissingSong,
    Audio,
    Multisync,
}

impl FindingKind {
    /// Its name in the status and the metrics, such as `unused_universe`.
    pub fn key(self) -> &'static str {
        self.into()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub kind: FindingKind,
    pub severity: Severity,
    /// The cause and the fix. It stays the same while the cause does.
    pub message: String,
}

impl Finding {
    pub fn warning(kind: FindingKind, message: String) -> Self {
        Self { kind, severity: Severity::Warning, message }
    }

    pub fn note(kind: FindingKind, message: String) -> Self {
        Self { kind, severity: Severity::Note, message }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use strum::IntoEnumIterator;

    use super::*;

    #[test]
    fn the_manual_explains_each_kind_and_no_other() {
        let rows = include_str!("../docs/troubleshooting.md").lines();
        let names = rows.filter_map(|row| row.strip_prefix("| `")?.split_once(" |"));
        let listed =
            names.flat_map(|(cell, _)| cell.split(", ")).map(|name| name.trim_matches('`'));
        let kinds: BTreeSet<&str> = FindingKind::iter().map(FindingKind::key).collect();
        assert_eq!(listed.collect::<BTreeSet<_>>(), kinds);
    }
}
