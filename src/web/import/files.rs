//! Receives a show's two files, which come as one body.

use axum::body::{Body, HttpBody};
use axum::http::StatusCode;

use crate::web::body::next_chunk;
use crate::web::refusal::Refusal;
use crate::xlights::MAX_FILE_MIB;
use crate::xlights::show::{LAYOUT_FILE, NETWORKS_FILE};

pub const HOW_TO_ASK: &str = "send xlights_networks.xml and then xlights_rgbeffects.xml as one \
                              body, with the first one's size as ?networks_bytes=N";
/// Reading a show may take this many times its size in memory.
const MEMORY_PER_BYTE: u64 = 5;

/// The result is at least `networks_bytes` long.
pub async fn receive(mut body: Body, networks_bytes: u64) -> Result<Vec<u8>, Refusal> {
    let room = free_memory().map_or(u64::MAX, |bytes| bytes / MEMORY_PER_BYTE);
    check_size(body.size_hint().lower(), networks_bytes, room)?;
    let mut bytes = Vec::with_capacity(body.size_hint().lower() as usize);
    while let Some(chunk) = next_chunk(&mut body).await {
        let cut_short = |_| Refusal::bad_request("the files are cut short", "try again");
        let chunk = chunk.map_err(cut_short)?;
        check_size((bytes.len() + chunk.len()) as u64, networks_bytes, room)?;
        bytes.extend_from_slice(&chunk);
    }
    if networks_bytes > bytes.len() as u64 {
        return Err(Refusal::bad_request("the body is shorter than `networks_bytes`", HOW_TO_ASK));
    }
    Ok(bytes)
}

fn check_size(total: u64, networks_bytes: u64, room: u64) -> Result<(), Refusal> {
    let refuse = |error, fix| Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, error, fix));
    let sizes =
        [(NETWORKS_FILE, networks_bytes), (LAYOUT_FILE, total.saturating_sub(networks_bytes))];
    if let Some((name, _)) = sizes.into_iter().find(|&(_, bytes)| bytes > MAX_FILE_MIB << 20) {
        let error =
            format!("cannot read {name}: it is larger than the limit of {MAX_FILE_MIB} MiB");
        return refuse(error, "check that it is the right file");
    }
    if total > room {
        let error = format!("this node has memory to read only {} MiB of a show", room >> 20);
        return refuse(error, "press Upload in xLights instead, which sends only this controller");
    }
    Ok(())
}

/// Running out would end the node, and the show with it.
fn free_memory() -> Option<u64> {
    let table = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kibibytes = table.split_once("MemAvailable:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? << 10)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_show_within_the_limit_is_refused_if_the_pi_has_no_memory_for_it() {
        assert!(check_size(60 << 20, 900, 60 << 20).is_ok());
        assert!(check_size(61 << 20, 900, 60 << 20).unwrap_err().error.contains("only 60 MiB"));
    }
}
