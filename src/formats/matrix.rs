//! Reading similarity matrices.
