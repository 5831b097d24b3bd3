use ::sacn::packet::{AcnRootLayerProtocol, E131RootLayerData};
use kit::Random;
use kit::packet::{self, Sacn};

use super::*;

fn parse(protocol: Protocol, bytes: &[u8]) -> Result<Packet<'_>, Rejected> {
    Parser::default().parse(protocol, bytes)
}

fn content(protocol: Protocol, bytes: &[u8]) -> Option<Content<'_>> {
    match parse(protocol, bytes) {
        Ok(Packet::Universe(data)) => Some(data.content),
        _ => None,
    }
}

#[test]
fn no_datagram_panics_a_parser_and_what_it_has_seen_before_changes_nothing() {
    let (mut random, samples, mut seasoned) = (Random(5568), packet::samples(), Parser::default());
    let mut accepted = 0;
    for _ in 0..100_000 {
        let mut datagram = samples[random.below(samples.len())].1.clone();
        packet::damage(&mut datagram, &mut random);
        for protocol in Protocol::ALL {
            let parsed = seasoned.parse(protocol, &datagram);
            assert_eq!(parsed, parse(protocol, &datagram), "{datagram:02X?}");
            accepted += usize::from(parsed.is_ok());
        }
    }
    assert!(
        (10_000..90_000).contains(&accepted),
        "{accepted} accepted: the damage is too light or too heavy"
    );
}

#[test]
fn no_set_of_length_fields_panics_the_sacn_parser() {
    for sample in
        [packet::sacn(1, 0, &[1; 9]), Sacn::default().sync(1, 0), Sacn::default().discovery()]
    {
        for end in 0..140 {
            for fields in [&[16][..], &[38], &[115], &[16, 38], &[16, 38, 115]] {
                let mut datagram = sample.clone();
                for &at in fields.iter().filter(|&&at| at + 1 < sample.len()) {
                    datagram[at + 1] = (end as u8).saturating_sub(at as u8);
                }
                let is_data = content(Protocol::Sacn, &datagram).is_some();
                assert_eq!(is_data, datagram == packet::sacn(1, 0, &[1; 9]));
            }
        }
    }
}

#[test]
fn data_read_in_place_is_what_the_sacn_crate_reads() {
    let (mut random, mut parser) = (Random(131), Parser::default());
    for _ in 0..20_000 {
        let mut datagram = packet::sacn(1, 0, &random.bytes(4));
        datagram[108..115].copy_from_slice(&random.bytes(7));
        let ours = parser.parse(Protocol::Sacn, &datagram);
        match (ours, AcnRootLayerProtocol::parse(&datagram).map(|root| root.pdu.data)) {
            (Ok(Packet::Universe(ours)), Ok(E131RootLayerData::DataPacket(theirs))) => {
                assert_eq!((ours.address, ours.priority), (theirs.universe, theirs.priority));
                assert_eq!(
                    (ours.sequence, ours.sync_address),
                    (theirs.sequence_number, theirs.synchronization_address)
                );
                assert_eq!(ours.preview, theirs.preview_data);
                let levels = Content::Levels(&theirs.data.property_values[1..]);
                assert_eq!(
                    ours.content,
                    if theirs.stream_terminated { Content::Terminated } else { levels }
                );
            }
            (ours, theirs) => assert!(ours.is_err() && theirs.is_err(), "{ours:?}, but {theirs:?}"),
        }
    }
}

#[test]
fn an_sacn_name_may_be_unterminated_or_in_any_encoding() {
    let datagram = Sacn { name: vec![0xE9; 64], ..Sacn::default() }.data(1, 0, &[5]);
    assert_eq!(
        content(Protocol::Sacn, &[&datagram[..], b"padding"].concat()),
        Some(Content::Levels(&[5]))
    );
    assert_eq!(parse(Protocol::Sacn, &Sacn::default().discovery()), Ok(Packet::Ignored));
}

#[test]
fn art_dmx_length_is_honoured_and_may_be_odd() {
    let datagram = packet::art_dmx(0, 0, &[1, 2, 3]);
    assert_eq!(
        content(Protocol::ArtNet, &[&datagram[..], &[9]].concat()),
        Some(Content::Levels(&[1, 2, 3]))
    );
    for bad in [&datagram[..20], &packet::art_dmx(0, 0, &[]), &packet::art_dmx(0, 0, &[0; 514])] {
        assert_eq!(parse(Protocol::ArtNet, bad), Err(Rejected::Malformed));
    }
}

#[test]
fn a_poll_may_be_short_or_targeted() {
    let poll = |addresses| Ok(Packet::Query(Query::ArtPoll { addresses, wants_changes: false }));
    assert_eq!(parse(Protocol::ArtNet, &packet::art_poll()), poll(0..=0x7FFF));
    assert_eq!(parse(Protocol::ArtNet, &packet::art_poll_targeted(3, 300)), poll(3..=300));
    assert_eq!(parse(Protocol::ArtNet, &packet::art_net(0x2000, &[0x20, 0])), poll(0..=0));
}

#[test]
fn ddp_skips_a_timecode_and_ignores_what_is_not_for_the_display() {
    let mut timed = packet::ddp_with(0x51, 1, 6, &[1, 2]);
    timed.splice(10..10, [9; 4]);
    assert_eq!(
        parse(Protocol::Ddp, &timed),
        Ok(Packet::Ddp { offset: 6, data: &[1, 2], push: true })
    );
    assert_eq!(parse(Protocol::Ddp, &timed[..15]), Err(Rejected::Malformed));
    for (flags, id) in [(0x46, 251), (0x45, 250), (0x41, 246)] {
        assert_eq!(
            parse(Protocol::Ddp, &packet::ddp_with(flags, id, 0, b"{}")),
            Ok(Packet::Ignored)
        );
    }
}

#[test]
fn ddp_for_destination_zero_is_shown_and_data_for_any_other_is_refused_by_name() {
    let sent = |flags, id| packet::ddp_with(flags, id, 0, &[1]);
    let shown = Packet::Ddp { offset: 0, data: &[1], push: true };
    assert_eq!(parse(Protocol::Ddp, &sent(0x41, 0)), Ok(shown));
    for (flags, id) in [(0x48, 1), (0x41, 2), (0x41, 254)] {
        assert_eq!(parse(Protocol::Ddp, &sent(flags, id)), Err(Rejected::DdpDestination));
    }
}
