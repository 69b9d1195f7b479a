//! Writing the JSON summary of a run.
