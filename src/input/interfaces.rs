//! The machine's network interfaces.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::os::fd::{AsRawFd, OwnedFd};

use nix::ifaddrs::getifaddrs;
use nix::net::if_::InterfaceFlags;
use nix::sys::socket::{
    AddressFamily, MsgFlags, NetlinkAddr, SockFlag, SockProtocol, SockType, bind, recv, socket,
};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interface {
    pub name: String,
    /// A new one each time that an interface is made.
    pub index: u32,
    pub mac: [u8; 6],
    pub addresses: Vec<Ipv4Addr>,
    pub is_loopback: bool,
}

impl Interface {
    /// Whether `wanted` is its name or one of its addresses.
    pub fn is(&self, wanted: &str) -> bool {
        self.name == wanted || wanted.parse().is_ok_and(|address| self.addresses.contains(&address))
    }
}

/// Those that are up, with or without an address or a cable.
pub fn list() -> nix::Result<Vec<Interface>> {
    let mut interfaces: BTreeMap<String, Interface> = BTreeMap::new();
    for entry in getifaddrs()?.filter(|entry| entry.flags.contains(InterfaceFlags::IFF_UP)) {
        // A second address may be listed as "eth0:1".
        let name = entry.interface_name.split(':').next().unwrap_or_default();
        let interface = interfaces.entry(name.to_owned()).or_default();
        interface.is_loopback = entry.flags.contains(InterfaceFlags::IFF_LOOPBACK);
        let Some(address) = entry.address else { continue };
        interface.addresses.extend(address.as_sockaddr_in().map(|inet| inet.ip()));
        if let Some(link) = address.as_link_addr() {
            interface.index = link.ifindex() as u32;
            interface.mac = link.addr().unwrap_or_default();
        }
    }
    let named = interfaces.into_iter().map(|(name, mut interface)| {
        // A tunnel has no link address to learn its index from.
        if interface.index == 0 {
            interface.index = nix::net::if_::if_nametoindex(name.as_str()).ok()?;
        }
        Some(Interface { name, ..interface })
    });
    Ok(named.flatten().collect())
}

/// The kernel's news of interfaces and addresses that come and go.
pub struct Changes(OwnedFd);

impl Changes {
    pub fn subscribe() -> nix::Result<Self> {
        let news = socket(
            AddressFamily::Netlink,
            SockType::Raw,
            SockFlag::SOCK_CLOEXEC,
            SockProtocol::NetlinkRoute,
        )?;
        let topics = (libc::RTMGRP_LINK | libc::RTMGRP_IPV4_IFADDR) as u32;
        bind(news.as_raw_fd(), &NetlinkAddr::new(0, topics))?;
        Ok(Self(news))
    }

    /// Waits for the next change. What changed is not read: `list` says how things stand.
    pub fn wait(&self) -> nix::Result<()> {
        match recv(self.0.as_raw_fd(), &mut [0; 1], MsgFlags::empty()) {
            // The second means that there was too much news to keep.
            Ok(_) | Err(nix::Error::EINTR | nix::Error::ENOBUFS) => Ok(()),
            Err(error) => Err(error),
        }
    }
}
