//! Multicast memberships on one interface.
//!
//! Linux allows a socket 20 groups unless a sysctl says more. So they are spread over sockets that
//! only hold them, and the one listener gets the traffic of all.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use socket2::{Domain, InterfaceIndexOrAddress, Socket, Type};

use crate::address::Universe;
use crate::protocol::sacn::multicast_group;

struct Holder {
    socket: Socket,
    is_full: bool,
}

pub(super) struct Groups {
    interface: InterfaceIndexOrAddress,
    holders: Vec<Holder>,
    /// Which holder has each universe's group.
    joined: BTreeMap<Universe, usize>,
}

impl Groups {
    /// Joining by index needs no address or route, so it works before DHCP has answered.
    pub fn on(interface: u32) -> Self {
        Self {
            interface: InterfaceIndexOrAddress::Index(interface),
            holders: Vec::new(),
            joined: BTreeMap::new(),
        }
    }

    /// Joins and leaves as little as makes the memberships `wanted`.
    pub fn reconcile(&mut self, wanted: &BTreeSet<Universe>) -> io::Result<()> {
        if self.joined.keys().eq(wanted) {
            return Ok(());
        }
        for (universe, holder) in
            self.joined.extract_if(.., |universe, _| !wanted.contains(universe))
        {
            // It fails only if the interface is gone, and the membership with it.
            self.holders[holder]
                .socket
                .leave_multicast_v4_n(&multicast_group(universe), &self.interface)
                .ok();
            self.holders[holder].is_full = false;
        }
        for &universe in wanted {
            if !self.joined.contains_key(&universe) {
                let holder = self.join(universe)?;
                self.joined.insert(universe, holder);
            }
        }
        Ok(())
    }

    fn join(&mut self, universe: Universe) -> io::Result<usize> {
        let group = multicast_group(universe);
        for (index, holder) in
            self.holders.iter_mut().enumerate().filter(|(_, holder)| !holder.is_full)
        {
            match holder.socket.join_multicast_v4_n(&group, &self.interface) {
                Err(error) if error.raw_os_error() == Some(libc::ENOBUFS) => holder.is_full = true,
                outcome => return outcome.map(|()| index),
            }
        }
        let socket = Socket::new(Domain::IPV4, Type::DGRAM, None)?;
        socket.join_multicast_v4_n(&group, &self.interface)?;
        self.holders.push(Holder { socket, is_full: false });
        Ok(self.holders.len() - 1)
    }
}
