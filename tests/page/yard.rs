//! A node of any size, for the tests of the forms and for the page's benchmark.

use kit::http::TOKEN;

/// Strands of 50 pixels, dealt out over the ports of a preview, each in its own channels.
pub fn yard(strands: usize, ports: usize) -> String {
    let strand = |n: usize| {
        format!(
            "# About prop {n}.\n[[strand]]\nname = \"prop {n}\"\noutput = \"yard\"\nport = {}\n\
             chip = \"ws2811\"\npixels = 50\nddp_channel = {}\n\n",
            1 + (n - 1) * ports / strands,
            150 * n - 149
        )
    };
    let strands: String = (1..=strands).map(strand).collect();
    format!(
        "[web]\ntoken = \"{TOKEN}\"\n\n[[output]]\nname = \"yard\"\ntype = \"virtual\"\n\n{strands}"
    )
}
