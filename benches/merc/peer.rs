//! Reads an Aldebaran file with merc, refines it modulo strong bisimilarity, and prints the number of blocks.

use std::fs::File;

use merc_utilities::{MercError, Timing};

fn main() -> Result<(), MercError> {
    let path = std::env::args().nth(1).ok_or("usage: merc-peer FILE.aut")?;
    let lts = merc_lts::read_aut(File::open(path)?)?;
    let (_lts, partition) = merc_reduction::strong_bisim_sigref(lts, &Timing::new());
    println!("{{\"block_count\": {}}}", partition.num_of_blocks());
    // Like ccpsh, it does not spend time on freeing memory.
    std::process::exit(0)
}
