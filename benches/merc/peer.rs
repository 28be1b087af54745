//! Reads an Aldebaran file with merc and prints the number of its classes: merc-peer FILE.aut [branching|weak].

use std::fs::File;

use merc_lts::LTS;
use merc_reduction::{Equivalence, reduce_lts, strong_bisim_sigref};
use merc_utilities::{MercError, Timing};

fn main() -> Result<(), MercError> {
    let path = std::env::args().nth(1).ok_or("usage: merc-peer FILE.aut [branching|weak]")?;
    let (lts, timing) = (merc_lts::read_aut(File::open(path)?)?, &Timing::new());
    let classes = match std::env::args().nth(2).as_deref() {
        Some("branching") => reduce_lts(lts, Equivalence::BranchingBisim, true, timing).num_of_states(),
        Some("weak") => reduce_lts(lts, Equivalence::WeakBisimSigref, true, timing).num_of_states(),
        _ => strong_bisim_sigref(lts, timing).1.num_of_blocks(),
    };
    println!("{{\"classes\": {classes}}}");
    // Like ccpsh, it does not spend time on freeing memory.
    std::process::exit(0)
}
