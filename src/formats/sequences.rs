//! Reading the reads' bases and writing the contigs'.
