//! The command as users run it, one module a topic.

mod arrays;
#[cfg(feature = "assemble")]
mod assemble;
mod branchings;
mod contacts;
mod copies;
mod duplications;
mod evaluate;
mod habits;
mod inputs;
mod kinds;
mod layout;
mod libraries;
mod outputs;
mod packaging;
#[cfg(feature = "assemble")]
mod reads;
mod repeats;
mod report;
mod seriate;
mod shapes;
#[cfg(feature = "assemble")]
mod steps;
mod support;
mod tables;
mod trial;
mod tumours;
mod verdict;
mod walks;
