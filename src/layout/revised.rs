//! What `assemble` needs to revise a finished layout.

use super::Layout;
pub(crate) use super::evidence::chance::{DECISIVE, surprise};
use crate::overlap::{ReadId, Reads};

impl Layout {
    /// The same layout among `all` reads, which include its own.
    pub(crate) fn among(mut self, all: Reads) -> Self {
        let own = std::mem::replace(&mut self.reads, all);
        let is_own = |&read: &ReadId| own.find(self.reads.name(read)).is_some();
        let ids: Vec<_> = self.reads.ids().filter(is_own).collect();
        self.renumbered(&ids)
    }
}
