//! xLights show folders.
