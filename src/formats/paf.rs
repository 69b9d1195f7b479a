//! Reading overlaps from PAF.
