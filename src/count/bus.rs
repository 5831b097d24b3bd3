//! What counting needs of an SPI bus.

/// An SPI bus that listens while it sends.
pub trait Loop {
    /// Returns what MISO carried while `bytes` went out, bit for bit.
    fn exchange(&mut self, bytes: &[u8], hz: u32) -> anyhow::Result<Vec<u8>>;

    /// The most bytes that one exchange may have.
    fn longest_transfer(&self) -> usize;
}
