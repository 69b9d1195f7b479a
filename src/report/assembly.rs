//! The report of one sample of `assemble`: that of its layout, with what was measured of the reads.

use super::page::{Fact, Page, Value};
use crate::Result;
use crate::assemble::Assembly;

pub(crate) fn assembly(assembly: &Assembly) -> Result<Page> {
    let (mut page, account) = (super::layout(&assembly.layout, None)?, &assembly.account);
    let accuracy = Value::Share(account.accuracy.unwrap_or(0.0));
    let overlapped = account.overlapped.bases as f64 / account.sequenced.bases as f64;
    page.command = "assemble";
    page.facts.extend([
        Fact::new("reads", "Reads", Value::Count(account.sequenced.reads as usize)),
        Fact::new("bases", "Bases read", Value::Bases(account.sequenced.bases)),
        Fact::new("read_n50", "Read N50", Value::Bases(account.sequenced.n50.into())),
        Fact {
            is_known: account.accuracy.is_some(),
            ..Fact::new("accuracy", "Read accuracy", accuracy)
        },
        Fact::new("overlapped", "Bases overlapped", Value::Share(overlapped)),
    ]);
    Ok(page)
}
