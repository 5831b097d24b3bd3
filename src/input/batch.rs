//! Reads many datagrams with one system call.

#![allow(unsafe_code)] // No crate offers recvmmsg with control messages and buffers that are reused.

use std::io;
use std::mem::{size_of, zeroed};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::os::fd::{AsRawFd, BorrowedFd};

/// Room for IP_PKTINFO and SO_RXQ_OVFL, aligned as a `cmsghdr` must be.
type Control = [u64; 8];

pub(super) struct Datagram<'a> {
    pub bytes: &'a [u8],
    pub from: SocketAddr,
    /// The interface that it came by, and our address there. Zeros without IP_PKTINFO.
    pub interface: u32,
    pub local_address: Ipv4Addr,
    /// How many the kernel dropped between the datagram before and this one.
    pub dropped_before: u32,
}

/// What the kernel fills in for one datagram, apart from its bytes.
struct Slot {
    address: libc::sockaddr_in6,
    control: Control,
    vector: libc::iovec,
}

/// The headers point into `slots`, and the slots into `bytes`. None of them is ever resized.
pub(super) struct Batch {
    headers: Vec<libc::mmsghdr>,
    slots: Vec<Slot>,
    bytes: Vec<u8>,
    longest: usize,
    dropped: u32,
}

impl Batch {
    /// For `count` datagrams, each cut off at `longest` bytes.
    pub fn new(count: usize, longest: usize) -> Self {
        // SAFETY: these are C structures of integers and pointers, for which all zeros is a value.
        let blank = |_| unsafe { (zeroed::<libc::mmsghdr>(), zeroed::<Slot>()) };
        let (headers, slots) = (0..count).map(blank).unzip();
        let mut batch =
            Self { headers, slots, bytes: vec![0; count * longest], longest, dropped: 0 };
        let (bytes, slots) = (batch.bytes.as_mut_ptr(), batch.slots.as_mut_ptr());
        for (index, libc::mmsghdr { msg_hdr: header, .. }) in batch.headers.iter_mut().enumerate() {
            // SAFETY: `index` is below `count`, so both pointers stay inside their vectors.
            unsafe {
                let slot = slots.add(index);
                (*slot).vector =
                    libc::iovec { iov_base: bytes.add(index * longest).cast(), iov_len: longest };
                header.msg_name = (&raw mut (*slot).address).cast();
                header.msg_control = (&raw mut (*slot).control).cast();
                header.msg_iov = &raw mut (*slot).vector;
            }
            header.msg_iovlen = 1;
            reset(header);
        }
        batch
    }

    /// Calls `take` with each datagram that is waiting, and returns whether they filled the batch.
    pub fn receive(
        &mut self,
        socket: BorrowedFd<'_>,
        mut take: impl FnMut(&Datagram<'_>),
    ) -> io::Result<bool> {
        let (headers, room) = (self.headers.as_mut_ptr(), self.headers.len() as u32);
        // SAFETY: each header points to live buffers of the lengths that it gives.
        let count = unsafe {
            libc::recvmmsg(
                socket.as_raw_fd(),
                headers,
                room,
                libc::MSG_DONTWAIT as _,
                std::ptr::null_mut(),
            )
        };
        let count = usize::try_from(count).map_err(|_| io::Error::last_os_error())?;
        let filled = self.headers[..count]
            .iter_mut()
            .zip(&self.slots)
            .zip(self.bytes.chunks_exact(self.longest));
        for ((header, slot), bytes) in filled {
            let mut datagram = Datagram {
                bytes: &bytes[..header.msg_len as usize],
                from: read_address(&slot.address),
                interface: 0,
                local_address: Ipv4Addr::UNSPECIFIED,
                dropped_before: 0,
            };
            read_control(&header.msg_hdr, &mut datagram, &mut self.dropped);
            reset(&mut header.msg_hdr);
            take(&datagram);
        }
        Ok(count == self.headers.len())
    }
}

/// The kernel replaces these two capacities with the lengths that it used.
fn reset(header: &mut libc::msghdr) {
    header.msg_namelen = size_of::<libc::sockaddr_in6>() as _;
    header.msg_controllen = size_of::<Control>() as _;
}

fn read_address(address: &libc::sockaddr_in6) -> SocketAddr {
    let port = u16::from_be(address.sin6_port);
    match i32::from(address.sin6_family) {
        libc::AF_INET6 => (Ipv6Addr::from(address.sin6_addr.s6_addr), port).into(),
        // An IPv4 address lies where an IPv6 one has its flow label.
        _ => (Ipv4Addr::from(address.sin6_flowinfo.to_ne_bytes()), port).into(),
    }
}

fn read_control(header: &libc::msghdr, datagram: &mut Datagram<'_>, dropped: &mut u32) {
    // SAFETY: the kernel has just written `msg_controllen` bytes of well-formed control messages, and
    // each one's level and type say what its data is.
    unsafe {
        let mut next = libc::CMSG_FIRSTHDR(header);
        while let Some(message) = next.as_ref() {
            let data = libc::CMSG_DATA(next);
            match (message.cmsg_level, message.cmsg_type) {
                (libc::IPPROTO_IP, libc::IP_PKTINFO) => {
                    let info = data.cast::<libc::in_pktinfo>().read_unaligned();
                    datagram.interface = info.ipi_ifindex as u32;
                    datagram.local_address = info.ipi_spec_dst.s_addr.to_ne_bytes().into();
                }
                (libc::SOL_SOCKET, libc::SO_RXQ_OVFL) => {
                    let total = data.cast::<u32>().read_unaligned();
                    datagram.dropped_before = total.wrapping_sub(std::mem::replace(dropped, total));
                }
                _ => {}
            }
            next = libc::CMSG_NXTHDR(header, next);
        }
    }
}
