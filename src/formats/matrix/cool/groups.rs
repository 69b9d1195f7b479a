//! Finding the group of an HDF5 file that holds the wanted cooler.

use std::io::Read;
use std::path::{Path, PathBuf};

use hdf5_pure::{File, Group};

use super::links::{self, Target};
use crate::formats::input::{self, Input};
use crate::formats::kind::Kind;
use crate::formats::matrix::labels::natural_order;
use crate::formats::table::quoted;
use crate::machine::short_sort::ShortSort;
use crate::{Error, Result};

/// HDF5's own limit on the links that one path may pass.
const MAX_LINKS: usize = 16;
/// A file of single cells has thousands.
const SHOWN_GROUPS: usize = 12;

/// A group of an open file, by a path that holds no links.
#[derive(Clone)]
pub(super) struct Place {
    file: File,
    name: String,
    path: Vec<String>,
}

pub(super) fn unreadable(file: &str, error: &dyn std::error::Error) -> Error {
    let message = format!("cannot read this as a cooler file ({error}); {}", Kind::Hdf5.remedy());
    Error::in_file(file, message)
}

impl Place {
    pub(super) fn root(mut input: Input<'_>) -> Result<Self> {
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes).map_err(|error| input.error(error))?;
        let file = File::from_bytes(bytes).map_err(|error| unreadable(input.name(), &error))?;
        Ok(Self { file, name: input.name().into(), path: Vec::new() })
    }

    pub(super) fn file_size(&self) -> u64 {
        self.file.file_size()
    }

    pub(super) fn group(&self) -> std::result::Result<Group, hdf5_pure::Error> {
        self.path.iter().try_fold(self.file.root(), |group, name| group.group(name))
    }

    /// The cooler at `path`, or the one below it that has this `resolution` or is the only one.
    pub(super) fn cooler(self, path: &str, resolution: Option<u64>) -> Result<Self> {
        let place = self.down(path)?;
        let names = place.names();
        let has = |name: &str| names.iter().any(|other| other == name);
        if has("resolutions") {
            return place.down("resolutions")?.zoom_level(resolution);
        } else if resolution.is_some() {
            return Err(place.error("this is not an .mcool file; leave out --resolution".into()));
        } else if has("pixels") {
            return Ok(place);
        }
        let place = if has("cells") { place.down("cells")? } else { place };
        let is_cooler = |place: Self| place.names().iter().any(|name| name == "pixels");
        match &place.names()[..] {
            [] => Ok(place),
            [only] if place.clone().down(only).is_ok_and(is_cooler) => place.down(only),
            names => Err(place.error(format!(
                "the group {} holds {}; choose a cooler as in {}::{}/{}",
                place.shown(),
                listed(names),
                place.name,
                place.shown().trim_end_matches('/'),
                names[0].escape_debug()
            ))),
        }
    }

    fn zoom_level(self, resolution: Option<u64>) -> Result<Self> {
        let sizes: Vec<u64> = self.names().iter().filter_map(|name| name.parse().ok()).collect();
        let only = (sizes.len() == 1).then(|| sizes[0]);
        match resolution.or(only).filter(|size| sizes.contains(size)) {
            Some(size) => self.down(&size.to_string()),
            None => Err(self.error(format!(
                "the file has the bin sizes {sizes:?}; choose one with --resolution"
            ))),
        }
    }

    fn down(self, path: &str) -> Result<Self> {
        self.follow(path, &mut (0..MAX_LINKS))
    }

    fn follow(mut self, path: &str, links: &mut std::ops::Range<usize>) -> Result<Self> {
        if path.starts_with('/') {
            self.path.clear();
        }
        for name in path.split('/').filter(|name| !matches!(*name, "" | ".")) {
            let member = self.members().into_iter().find(|member| member.0 == name);
            match member.map(|member| member.1) {
                Some(Target::Soft(_) | Target::External { .. }) if links.next().is_none() => {
                    return Err(self.error(format!("the link {} goes in a circle", quoted(name))));
                }
                Some(Target::Soft(path)) => self = self.follow(&path, links)?,
                Some(Target::External { file, path }) => {
                    self = self.linked_file(name, &file)?.follow(&path, links)?;
                }
                _ if self.names().iter().any(|other| other == name) => self.path.push(name.into()),
                _ => {
                    return Err(self.error(format!(
                        "there is no group {} in {}, which holds {}; `cooler ls` lists the coolers",
                        quoted(name),
                        self.shown(),
                        listed(&self.names())
                    )));
                }
            }
        }
        Ok(self)
    }

    /// Looks where HDF5 does: beside this file, from the working folder, and by the last name alone.
    fn linked_file(&self, link: &str, file: &str) -> Result<Self> {
        let folder = Path::new(&self.name).parent().unwrap_or(Path::new(""));
        let last_name = Path::new(file).file_name().unwrap_or_default();
        let places = [folder.join(file), PathBuf::from(file), folder.join(last_name)];
        let found = places.iter().find(|path| path.is_file() && !input::is_dash(path));
        let found = found.ok_or_else(|| {
            self.error(format!(
                "the group {} is a link to {}, which is missing; put it beside this file",
                quoted(link),
                quoted(file)
            ))
        })?;
        Self::root(input::open(found)?)
    }

    /// Empty for a form of group that [`links`] does not read.
    fn members(&self) -> Vec<(String, Target)> {
        let bytes = self.file.as_bytes();
        let root = usize::try_from(self.file.superblock().root_group_address).ok();
        let mut members = root.and_then(|address| links::members(bytes, address));
        for name in &self.path {
            members = match members.into_iter().flatten().find(|member| member.0 == *name) {
                Some((_, Target::Object(address))) => links::members(bytes, address),
                _ => None,
            };
        }
        members.unwrap_or_default()
    }

    /// The names in this group, with numbers in rising order.
    fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = self.members().into_iter().map(|member| member.0).collect();
        if names.is_empty() {
            names = self.group().and_then(|group| group.groups()).unwrap_or_default();
        }
        names.short_sort_by(|a, b| natural_order(a, b));
        names
    }

    fn shown(&self) -> String {
        format!("/{}", self.path.join("/").escape_debug())
    }

    fn error(&self, message: String) -> Error {
        Error::in_file(&self.name, message)
    }
}

fn listed(names: &[String]) -> String {
    let shown: Vec<_> = names.iter().take(SHOWN_GROUPS).map(|name| quoted(name)).collect();
    match names.len() - shown.len() {
        0 if shown.is_empty() => "none".into(),
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
