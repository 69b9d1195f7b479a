//! Joining batches in the order of the input, so that the first bad line is the one reported.

use std::collections::BTreeMap;
use std::sync::RwLock;

use super::batch::{Batch, Stranger};
use super::line::read_name;
use super::locks;
use super::roles::Roles;
use crate::overlap::ReadId;
use crate::overlap::store::{Builder, NameTable};
use crate::{Error, Result};

/// Gathers the batches of one file.
pub(super) struct Collector<'a> {
    file: &'a str,
    table: &'a RwLock<NameTable>,
    pub(super) builder: &'a mut Builder,
    roles: &'a mut Roles,
    /// Batches that came before their turn, by their chunk's number.
    early: BTreeMap<u64, Result<Batch>>,
    next_chunk: u64,
    /// Lines of the file collected so far.
    lines: u64,
    /// The size of the name table, as last seen.
    reads: usize,
    pub(super) fault: Option<Error>,
}

impl<'a> Collector<'a> {
    pub(super) fn new(
        file: &'a str,
        table: &'a RwLock<NameTable>,
        builder: &'a mut Builder,
        roles: &'a mut Roles,
    ) -> Self {
        let reads = locks::read(table).reads().len();
        let early = BTreeMap::new();
        Self { file, table, builder, roles, early, next_chunk: 0, lines: 0, reads, fault: None }
    }

    /// How many batches wait for an earlier one.
    pub(super) fn backlog(&self) -> usize {
        self.early.len()
    }

    /// Whether parsing should stop: for good after a fault, or until the records are compacted.
    pub(super) fn wants_pause(&self) -> bool {
        self.fault.is_some() || self.builder.is_bloated(self.reads)
    }

    pub(super) fn deliver(&mut self, chunk: u64, batch: Result<Batch>) {
        self.early.insert(chunk, batch);
        while self.fault.is_none()
            && let Some(batch) = self.early.remove(&self.next_chunk)
        {
            self.next_chunk += 1;
            self.fault = batch.and_then(|batch| self.collect(batch)).err();
        }
    }

    fn collect(&mut self, mut batch: Batch) -> Result<()> {
        if !batch.strangers.is_empty() {
            let mut table = locks::write(self.table);
            for stranger in &batch.strangers {
                let id = identify(stranger, &batch.names, &mut table)
                    .map_err(|fault| self.at_line(stranger.line, fault))?;
                let record = &mut batch.records[stranger.record];
                *(if stranger.is_target { &mut record.b } else { &mut record.a }) = id;
            }
            self.reads = table.reads().len();
        }
        if let Some(fault) = batch.fault {
            return Err(self.at_line(batch.lines, fault));
        }
        self.lines += u64::from(batch.lines);
        self.roles.count(&batch.records, self.reads);
        self.builder.frequent.extend(batch.frequent.iter().map(|&record| batch.records[record].a));
        self.builder.extend(&batch.records)
    }

    fn at_line(&self, line_in_batch: u32, fault: String) -> Error {
        Error::at_line(self.file, self.lines + u64::from(line_in_batch), fault)
    }
}

fn identify(
    stranger: &Stranger,
    names: &[u8],
    table: &mut NameTable,
) -> std::result::Result<ReadId, String> {
    let column = &names[stranger.name.clone()];
    let (mut key, mut found) = (stranger.key, table.find(column, stranger.key));
    if found.is_none() {
        let name = read_name(column)?;
        if name.len() < column.len() {
            key = table.key(name.as_bytes(), stranger.length);
            found = table.find(name.as_bytes(), key);
        }
        found = found.or_else(|| table.insert(name, stranger.length, key));
    }
    let id = found
        .ok_or_else(|| format!("this read passes the limit of {} reads", table.reads().len()))?;
    let known = table.reads().length(id);
    if known == stranger.length {
        return Ok(id);
    }
    Err(format!(
        "read {} has length {} here and {} earlier; give each read a name of its own (`seqkit \
         rename`), and overlap one version of the reads",
        read_name(column)?,
        stranger.length,
        known,
    ))
}
