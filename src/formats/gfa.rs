//! Writing contigs as GFA.
