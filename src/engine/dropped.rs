//! Why a sender's packets are dropped, in words.

use crate::finding::{Finding, FindingKind};
use crate::merge::{Spell, Trouble};

pub(super) fn explain_trouble(trouble: Trouble, spell: Spell) -> Option<Finding> {
    let from = spell.from;
    let (kind, message) = match trouble {
        // It is explained by example.
        Trouble::Unused => return None,
        // Now and then, these are how networks and consoles are.
        Trouble::OutOfSequence | Trouble::Duplicate | Trouble::NoLevels if !spell.is_steady() => {
            return None;
        }
        Trouble::OutOfSequence => (
            FindingKind::OutOfSequence,
            format!(
                "packets from {from} keep arriving late or out of order, and are dropped. Use a cable in \
                 place of Wi-Fi, and check that only one program there sends to this node"
            ),
        ),
        Trouble::Duplicate => {
            let message = format!(
                "packets from {from} are copies of others, and are dropped. That does no harm: the \
                 sender repeats them, or reaches this node by two ways"
            );
            return Some(Finding::note(FindingKind::Duplicate, message));
        }
        Trouble::NoLevels => (
            FindingKind::NoLevels,
            format!(
                "{from} sends sACN with no levels in it, only other start codes. Set its start code to 0"
            ),
        ),
        Trouble::DdpDestination => (
            FindingKind::DdpDestination,
            format!(
                "{from} sends DDP that is not addressed to the lights. Set its destination ID to 1"
            ),
        ),
        Trouble::Malformed => (
            FindingKind::Malformed,
            format!(
                "malformed packets arrive from {from}. Check that its protocol and its port go together"
            ),
        ),
        Trouble::Preview => (
            FindingKind::Preview,
            format!(
                "{from} sends preview data, which is for visualisers and never shown. Take it out of blind mode"
            ),
        ),
        Trouble::TooManySources => (
            FindingKind::TooManySources,
            format!(
                "{from} is ignored: there are too many sources (16 a universe, of which 2 Art-Net). Stop some of them"
            ),
        ),
        Trouble::DraftSacn => (
            FindingKind::DraftSacn,
            format!("{from} sends draft sACN, which is unsupported. Switch it to standard E1.31"),
        ),
        Trouble::ArtAddress => (
            FindingKind::ArtAddress,
            format!(
                "{from} sent ArtAddress, which is unsupported. Set names and universes in the configuration"
            ),
        ),
        Trouble::Ipv6 => (
            FindingKind::Ipv6,
            format!(
                "{from} sends over IPv6, which is unsupported. Send to this node's IPv4 address"
            ),
        ),
        Trouble::OtherInterface => (
            FindingKind::OtherInterface,
            format!(
                "{from} sends on another interface than `interface` under [input]. Change or remove that key"
            ),
        ),
        Trouble::KernelDrop => (
            FindingKind::KernelDrop,
            "the kernel dropped packets because the receive buffer was full. \
             `pixelbridge doctor` gives the line that makes it larger"
                .to_owned(),
        ),
    };
    Some(Finding::warning(kind, message))
}
