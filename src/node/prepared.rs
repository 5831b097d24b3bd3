//! A configuration with everything that is slow to work out, so that the frame loop only swaps it in.

use std::sync::Arc;
use std::time::Instant;

use super::overrun::Overruns;
use crate::config::ConfigFile;
use crate::engine::Layout;
use crate::finding::Finding;
use crate::output::Assignment;
use crate::pi::Pi;

pub(super) struct Prepared {
    pub file: Arc<ConfigFile>,
    pub outputs: Vec<Assignment>,
    pub layout: Layout,
    pub overruns: Overruns,
    pub advice: Vec<Finding>,
}

impl Prepared {
    /// Reads files, and builds tables.
    pub fn new(file: Arc<ConfigFile>) -> Self {
        Self {
            outputs: file.config.outputs.iter().map(Assignment::new).collect(),
            layout: Layout::new(&file.config, Instant::now()),
            overruns: Overruns::new(&file.config),
            advice: crate::advice::on_configuration(&file, &Pi::this_machine()),
            file,
        }
    }
}
