//! Writing the tables of placed and unplaced reads.
