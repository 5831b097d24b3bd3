//! A serial port.
