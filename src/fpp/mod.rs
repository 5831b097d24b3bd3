//! The part of FPP's interface that a node speaks. Nothing outside this folder knows that dialect.

mod identity;
pub mod multisync;
